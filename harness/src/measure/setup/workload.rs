//! The nodes that are measured on.

use ringlab::Node;

/// The name of node `number` in a set. It is an address, as every implementation can take.
fn name(number: usize, set: usize) -> String {
    let [_, a, b, c] = (number as u32 + 1).to_be_bytes();
    format!("10.{a}.{b}.{c}:{}", 11211 + set)
}

/// An invented cluster of equal nodes.
pub fn nodes(count: usize) -> Vec<Node> {
    (0..count).map(|number| Node::new(name(number, 0))).collect()
}

/// An invented cluster of weights 1, 2 and 4.
pub(crate) fn mixed(count: usize) -> Vec<Node> {
    let weights = [1, 2, 4].into_iter().cycle();
    nodes(count).into_iter().zip(weights).map(|(node, weight)| node.with_weight(weight)).collect()
}

/// A node of another name, with the weight and place of `like`.
fn like_node(name: String, like: &Node) -> Node {
    let fresh = Node::new(name).with_weight(like.weight());
    let fresh = like.zone().into_iter().fold(fresh, Node::with_zone);
    like.region().into_iter().fold(fresh, Node::with_region)
}

/// The same cluster under other names. Set 0 is its own, and so are nodes that were placed by hand.
pub(crate) fn renamed(nodes: &[Node], set: usize) -> Vec<Node> {
    let placed = |node: &Node| !node.tokens().is_empty() || !node.slots().is_empty();
    if set == 0 || nodes.iter().any(placed) {
        return nodes.to_vec();
    }
    nodes.iter().enumerate().map(|(number, node)| like_node(name(number, set), node)).collect()
}

/// The cluster after it has grown by this factor. The newcomers have the weights and zones of its nodes,
/// in the same proportions.
pub(crate) fn grown(nodes: &[Node], growth: f64) -> Vec<Node> {
    let joining = (nodes.len() as f64 * (growth - 1.0)).round() as usize;
    let like = |number: usize| &nodes[number * nodes.len() / joining];
    let mut grown = nodes.to_vec();
    grown.extend((0..joining).map(|number| like_node(name((200 << 16) + number, 0), like(number))));
    grown
}

/// Node `number` of those that join a cluster of which `like` is a member.
pub(crate) fn newcomer(number: usize, like: &Node) -> Node {
    like_node(name((250 << 16) + number % (5 << 16), 0), like)
}
