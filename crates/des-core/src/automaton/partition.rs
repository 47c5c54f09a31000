//! A partition of `0..n` that can only get finer.

/// The refinable partition of Valmari and Lehtinen: mark some elements, then split every block
/// that is partly marked.
pub(super) struct Partition {
    /// Each block is a stretch of this list, with its marked elements first.
    elements: Vec<u32>,
    position: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    touched: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Block {
    start: u32,
    unmarked: u32,
    end: u32,
}

impl Partition {
    /// Groups the positions of `keys` by value. The keys are below `key_count`.
    pub(super) fn by_key(keys: Vec<u32>, key_count: usize) -> Self {
        let mut sizes = vec![0; key_count];
        keys.iter().for_each(|&key| sizes[key as usize] += 1);
        let (mut blocks, mut start) = (Vec::new(), 0);
        let mut block_of_key = Vec::with_capacity(key_count);
        for size in sizes {
            block_of_key.push(blocks.len() as u32);
            if size > 0 {
                blocks.push(Block { start, unmarked: start, end: start });
                start += size;
            }
        }
        let (mut elements, mut position) = (vec![0; keys.len()], Vec::with_capacity(keys.len()));
        let mut block_of = keys;
        for (key, element) in block_of.iter_mut().zip(0..) {
            *key = block_of_key[*key as usize];
            let end = &mut blocks[*key as usize].end;
            elements[*end as usize] = element;
            position.push(*end);
            *end += 1;
        }
        Self { elements, position, block_of, blocks, touched: Vec::new() }
    }

    pub(super) fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub(super) fn members(&self, block: usize) -> &[u32] {
        let Block { start, end, .. } = self.blocks[block];
        &self.elements[start as usize..end as usize]
    }

    /// The same member for every element of one block.
    pub(super) fn representative(&self, element: usize) -> usize {
        self.members(self.block_of[element] as usize)[0] as usize
    }

    /// Marks `element`, which is not yet marked.
    #[inline]
    pub(super) fn mark(&mut self, element: u32) {
        let number = self.block_of[element as usize];
        let block = &mut self.blocks[number as usize];
        if block.unmarked == block.start {
            self.touched.push(number);
        }
        let (from, to) = (self.position[element as usize], block.unmarked);
        let displaced = std::mem::replace(&mut self.elements[to as usize], element);
        self.elements[from as usize] = displaced;
        self.position[displaced as usize] = from;
        self.position[element as usize] = to;
        block.unmarked += 1;
    }

    /// Splits along the marks and clears them. The smaller half of a block gets the new number.
    pub(super) fn split(&mut self) {
        while let Some(number) = self.touched.pop() {
            let Block { start, unmarked: middle, end } = self.blocks[number as usize];
            let whole = |start, end| Block { start, unmarked: start, end };
            let (old, new) = if middle - start <= end - middle {
                (whole(middle, end), whole(start, middle))
            } else {
                (whole(start, middle), whole(middle, end))
            };
            self.blocks[number as usize] = old;
            if new.start < new.end {
                for &element in &self.elements[new.start as usize..new.end as usize] {
                    self.block_of[element as usize] = self.blocks.len() as u32;
                }
                self.blocks.push(new);
            }
        }
    }
}
