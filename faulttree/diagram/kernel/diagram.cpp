#include "diagram.hpp"

#include <algorithm>

#include "bdd.hpp"

namespace kernel {
namespace {

// Writes blocks out in one BDD, with each block's terminals replaced by what follows it.
class Flattener {
public:
    explicit Flattener(const Diagram& diagram)
        : diagram_(diagram), positions_(diagram.positions()), done_(diagram.blocks()) {}

    Edge spread(u32 index, Edge if_false, Edge if_true) {
        if (if_false == if_true) return if_false;
        if (if_false & 1) return spread(index, if_false ^ 1, if_true ^ 1) ^ 1;
        const u64 key = u64{if_false} << 32 | if_true;
        if (const auto known = done_[index].find(key); known != done_[index].end()) return known->second;
        const Block& block = diagram_.block(index);
        Vector<Edge> copies(2 * block.nodes.size(), kNoEdge);
        copies[0] = if_false;
        copies[1] = if_true;
        const Edge result = copy(block, diagram_.root(index), copies);
        return done_[index][key] = result;
    }

    Bdd bdd;

private:
    Edge copy(const Block& block, Edge edge, Vector<Edge>& copies) {
        if (copies[edge] != kNoEdge) return copies[edge];
        pacer_.step();
        const Edge low = copy(block, block.low(edge), copies), high = copy(block, block.high(edge), copies);
        const u32 slot = block.slots[block.level(edge)];
        return copies[edge] = slot < diagram_.variables ? bdd.make(positions_[slot], low, high)
                                                        : spread(slot - diagram_.variables, low, high);
    }

    const Diagram& diagram_;
    Vector<u32> positions_;
    Vector<HashMap<u64, Edge>> done_;
    Pacer pacer_;
};

}  // namespace

Block freeze(const Store& store, Edge root, Vector<u32> slots, bool increasing) {
    Vector<Edge> roots{root};
    Vector<Node> nodes = extract(store.nodes(), roots);
    return {std::move(slots), std::move(nodes), roots[0], increasing};
}

Nest::Nest(Block only) : variables(only.levels()), modules(std::make_shared<Vector<Block>>()), top_root(only.root) {
    top = std::make_shared<Block>(std::move(only));
}

Nest::Nest(u32 variable_count, std::shared_ptr<const Vector<Block>> inner, Block outer)
    : variables(variable_count), modules(std::move(inner)), top_root(outer.root) {
    top = std::make_shared<Block>(std::move(outer));
}

std::size_t Nest::size() const {
    std::size_t total = 0;
    for (u32 i = 0; i < blocks(); ++i) total += block(i).nodes.size() - 1;
    return total;
}

Vector<u32> Nest::order() const {
    Vector<u32> found, pending(top->slots.rbegin(), top->slots.rend());
    while (!pending.empty()) {
        const u32 slot = pending.back();
        pending.pop_back();
        if (slot < variables) {
            found.push_back(slot);
        } else {
            const Vector<u32>& inner = block(slot - variables).slots;
            pending.insert(pending.end(), inner.rbegin(), inner.rend());
        }
    }
    return found;
}

Vector<u32> Nest::positions() const { return invert_order(order()); }

Vector<u32> invert_order(const Vector<u32>& order) {
    Vector<u32> positions(order.size(), kBottom);
    for (u32 i = 0; i < order.size(); ++i) {
        if (order[i] >= order.size() || positions[order[i]] != kBottom)
            throw std::invalid_argument("an order must hold each variable once");
        positions[order[i]] = i;
    }
    return positions;
}

bool is_monotone(const Diagram& diagram) {
    for (u32 i = 0; i < diagram.blocks(); ++i)
        if (!diagram.block(i).increasing) return false;
    return true;
}

Diagram flatten(const Diagram& diagram) {
    if (diagram.blocks() == 1) return diagram;
    return run_deep(diagram.depth(), [&] {
        Flattener flattener(diagram);
        const Edge root = flattener.spread(diagram.blocks() - 1, 0, 1);
        return Diagram(freeze(flattener.bdd, root, diagram.order(), is_monotone(diagram)));
    });
}

Diagram negate(Diagram diagram) {
    diagram.top_root ^= 1;
    return diagram;
}

Diagram conjoin(const Diagram& first, const Diagram& second) {
    if (first.order() != second.order()) throw std::invalid_argument("the diagrams have different variable orders");
    if (first.top_root <= 1) return first.top_root ? second : first;
    if (second.top_root <= 1) return second.top_root ? first : second;
    if (first.top == second.top && first.top_root == second.top_root) return first;
    if (first.top == second.top) return Diagram(freeze(Bdd(), 0, first.order()));
    const Diagram f = flatten(first), g = flatten(second);
    return run_deep(f.depth(), [&] {
        Bdd bdd;
        const Edge left = bdd.adopt(f.top->nodes, f.top_root), right = bdd.adopt(g.top->nodes, g.top_root);
        const Edge root = bdd.both(left, right);
        return Diagram(freeze(bdd, root, f.top->slots));
    });
}

Vector<char> evaluate(const Diagram& diagram, Vector<char> values) {
    for (u32 i = 0; i < diagram.blocks(); ++i) {
        const Block& block = diagram.block(i);
        Edge edge = diagram.root(i);
        while (edge > 1) edge = values[block.slots[block.level(edge)]] ? block.high(edge) : block.low(edge);
        values.push_back(static_cast<char>(edge));
    }
    return values;
}

Diagram from_layers(const Vector<u32>& order, const Vector<Layer>& layers, bool increasing) {
    invert_order(order);
    if (layers.empty() || layers.size() > order.size() || layers[0].empty())
        throw std::invalid_argument("the layers need a root, and a variable each");
    Bdd bdd;
    Pacer pacer;
    Vector<Edge> below{0, 1};
    for (u32 level = size32(layers); level-- > 0;) {
        Vector<Edge> here{0, 1};
        here.reserve(layers[level].size() + 2);
        for (const auto& [low, high] : layers[level]) {
            here.push_back(bdd.make(level, below.at(low), below.at(high)));
            pacer.step();
        }
        below.swap(here);
    }
    return Diagram(freeze(bdd, below[2], order, increasing));
}

Diagram from_textbook(const Vector<u32>& order, const Textbook& textbook) {
    const Vector<u32> positions = invert_order(order);
    Bdd bdd;
    Pacer pacer;
    Vector<Edge> edges{0, 1};
    for (const auto& [variable, low, high] : textbook.nodes) {
        const u32 level = positions.at(variable);
        if (level >= std::min(bdd.level(edges.at(low)), bdd.level(edges.at(high))))
            throw std::invalid_argument("the nodes do not follow the order");
        edges.push_back(bdd.make(level, edges[low], edges[high]));
        pacer.step();
    }
    return Diagram(freeze(bdd, edges.at(textbook.root), order));
}

Textbook to_textbook(const Diagram& diagram) {
    const Diagram flat = flatten(diagram);
    const Block& block = *flat.top;
    Vector<u32> numbers(2 * block.nodes.size());
    numbers[flat.top_root] = 1;
    for (Edge edge = size32(numbers); edge-- > 2;)
        if (numbers[edge]) numbers[block.low(edge)] = numbers[block.high(edge)] = 1;
    numbers[0] = 0;
    numbers[1] = 1;
    Textbook textbook;
    for (Edge edge = 2; edge < numbers.size(); ++edge) {
        if (!numbers[edge]) continue;
        numbers[edge] = size32(textbook.nodes) + 2;
        textbook.nodes.push_back({block.slots[block.level(edge)], numbers[block.low(edge)], numbers[block.high(edge)]});
    }
    textbook.root = numbers[flat.top_root];
    return textbook;
}

Diagram between(const Vector<u32>& order, u32 least, u32 most) {
    invert_order(order);
    const u32 count = size32(order);
    // row[k] is what remains once k variables above are true; from `cap` on, k makes no difference.
    const u32 cap = most >= count ? std::min(least, count + 1) : most + 1;
    Vector<Edge> row(cap + 1);
    for (u32 k = 0; k <= cap; ++k) row[k] = least <= k && k <= most;
    Bdd bdd;
    Pacer pacer;
    for (u32 level = count; level-- > 0;)
        for (u32 k = 0; k < cap && k <= level; ++k, pacer.step()) row[k] = bdd.make(level, row[k], row[k + 1]);
    return Diagram(freeze(bdd, row[0], order));
}

}  // namespace kernel
