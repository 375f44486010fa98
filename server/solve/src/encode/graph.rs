//! Dependency graphs over dense indices.

use petgraph::Directed;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{Graph, NodeIndex};

/// The strongly connected components of the graph in which each `(a, b)` says that `a` needs `b`, with
/// what is needed first.
pub fn components(size: usize, needs: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph: Graph<(), (), Directed> = Graph::with_capacity(size, 0);
    for _ in 0..size {
        graph.add_node(());
    }
    graph.extend_with_edges(needs.into_iter().map(|(a, b)| (NodeIndex::new(a), NodeIndex::new(b))));
    let indices = |component: Vec<NodeIndex>| component.into_iter().map(NodeIndex::index).collect();
    kosaraju_scc(&graph).into_iter().map(indices).collect()
}

/// Orders `members` so that few of the things they need come after them: a depth-first postorder.
/// `needs` yields members only, and `seen` is false for all of them.
pub fn evaluation_order<I: Iterator<Item = usize>>(
    members: &[usize],
    needs: impl Fn(usize) -> I,
    seen: &mut [bool],
) -> Vec<usize> {
    let mut order: Vec<usize> = Vec::with_capacity(members.len());
    let mut path: Vec<(usize, I)> = Vec::new();
    for &start in members {
        if !std::mem::replace(&mut seen[start], true) {
            path.push((start, needs(start)));
        }
        while let Some((member, rest)) = path.last_mut() {
            if let Some(next) = rest.find(|&next| !seen[next]) {
                seen[next] = true;
                path.push((next, needs(next)));
            } else {
                order.push(*member);
                path.pop();
            }
        }
    }
    order
}
