import networkx
import pytest
import scipy.sparse

import hsc

EDGES = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (2, 3, 0.1)]


def test_every_kind_of_graph_gives_the_same_clusters():
    graph = networkx.Graph(edge[:2] for edge in EDGES)
    graph[2][3]["weight"] = 0.1
    matrix = networkx.to_scipy_sparse_array(graph)
    for each in [
        EDGES,
        iter(EDGES),
        graph,
        graph.edges(data=True),
        graph.to_directed(),
        matrix,
        scipy.sparse.lil_matrix(matrix),
    ]:
        assert hsc.cluster(each, inflation=2.0) == [[0, 1, 2], [3, 4, 5]]
    graph.add_node(("lone", 1))
    assert hsc.cluster(graph)[-1] == [("lone", 1)]
    assert hsc.cluster([]) == []


def test_the_agv_requirements_cluster_as_in_the_paper(agv):
    model = agv[0]
    clusters = hsc.cluster(model.dependencies()[1], inflation=4, exact=True)
    first = hsc.synthesize(model, method="paper").levels[0]["clusters"]
    assert sorted(map(sorted, clusters)) == sorted(sorted(it["members"]) for it in first)


def test_bad_graphs_are_refused():
    with pytest.raises(hsc.InputError, match="negative"):
        hsc.cluster([("a", "b", -1)])
    with pytest.raises(hsc.InputError, match="square"):
        hsc.cluster(scipy.sparse.csr_array((2, 3)))
    with pytest.raises(hsc.InputError, match="inflation"):
        hsc.cluster(EDGES, inflation=0)
    with pytest.raises(TypeError, match="an edge is"):
        hsc.cluster(["ab"])
