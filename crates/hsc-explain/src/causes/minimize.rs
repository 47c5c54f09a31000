//! The search for a minimal set that has an effect.

/// The first searches try this many times as many candidates as the one before.
const GROWTH: usize = 4;

/// Some of `candidates` that have the effect, while no proper subset of them does. It is `None` if
/// not even all of them have it. A superset of a set with the effect must have it too.
///
/// `rank` sorts the candidates that are left, the likeliest first, given those found so far. The
/// search looks for the shortest prefix that has the effect together with those. The last of that
/// prefix is needed, and what follows it is not. With a good ranking only small sets are tried.
pub(super) fn minimal_set<E>(
    mut candidates: Vec<usize>,
    mut rank: impl FnMut(&[usize], &mut [usize]),
    mut has_effect: impl FnMut(&[usize]) -> Result<bool, E>,
) -> Result<Option<Vec<usize>>, E> {
    let mut needed = Vec::new();
    let mut is_dense = false;
    loop {
        if !is_dense {
            rank(&needed, &mut candidates);
        }
        let mut works = |length: usize| has_effect(&[&needed[..], &candidates[..length]].concat());
        // The shortest prefix is in `low..=high`. Until one is needed, none is known to work.
        let all = candidates.len();
        let (mut low, mut high) = (0, all + usize::from(needed.is_empty()));
        let mut stride = Some(usize::from(is_dense));
        while low < high {
            let length = match stride {
                // Where one after another is needed, the next is likely at the end as well.
                Some(stride) if is_dense => all.saturating_sub(stride).max(low),
                Some(stride) if stride < high => stride.min(all),
                Some(_) if high > all => all,
                _ => low.midpoint(high),
            };
            let is_enough = works(length)?;
            if is_enough {
                high = length
            } else {
                low = length + 1
            }
            stride = stride.filter(|_| is_enough == is_dense).map(|it| (it * GROWTH).max(1));
        }
        if low > all {
            return Ok(None);
        } else if low == 0 {
            needed.sort_unstable();
            return Ok(Some(needed));
        }
        is_dense = !needed.is_empty() && low == all;
        candidates.truncate(low);
        needed.extend(candidates.pop());
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::minimal_set;

    /// The answer, and the number of sets that were tried.
    fn search(size: usize, causes: &[Vec<usize>]) -> (Option<Vec<usize>>, usize) {
        let mut tries = 0;
        let has_effect = |set: &[usize]| {
            tries += 1;
            Ok::<_, Infallible>(
                causes.iter().any(|it| it.iter().all(|member| set.contains(member))),
            )
        };
        let Ok(found) = minimal_set((0..size).collect(), |_, _| {}, has_effect);
        (found, tries)
    }

    #[test]
    fn it_finds_a_cause_that_contains_no_other() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (size, density) = (random.usize(..20), random.f64());
            let causes: Vec<Vec<_>> = (0..random.usize(..4))
                .map(|_| (0..size).filter(|_| random.f64() < density).collect())
                .collect();
            let Some(found) = search(size, &causes).0 else {
                assert!(causes.is_empty());
                continue;
            };
            let mut inside = causes.iter().filter(|it| it.iter().all(|it| found.contains(it)));
            assert!(causes.contains(&found) && inside.all(|it| *it == found), "{causes:?}");
        }
    }

    #[test]
    fn few_sets_are_tried() {
        assert!(search(300, &[vec![0]]).1 <= 2);
        assert!(search(300, &[vec![3, 200]]).1 <= 25);
        assert!(search(300, &[(0..100).collect()]).1 <= 130);
    }
}
