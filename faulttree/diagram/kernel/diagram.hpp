// Finished diagrams. They never change, so threads and results may share them.
#pragma once

#include <array>
#include <memory>

#include "store.hpp"

namespace kernel {

// One diagram over slots, each of which is a variable or an independent module.
struct Block {
    Vector<u32> slots;   // By level: a variable, or the number of variables plus the index of a module.
    Vector<Node> nodes;  // The terminal, then the deepest level first.
    Edge root = 0;
    bool increasing = false;  // Known: no slot's turning true makes the root's node false.

    u32 levels() const { return size32(slots); }
    u32 level(Edge edge) const { return edge > 1 ? nodes[edge >> 1].level : levels(); }
    Edge low(Edge edge) const { return nodes[edge >> 1].low ^ (edge & 1); }
    Edge high(Edge edge) const { return nodes[edge >> 1].high ^ (edge & 1); }
};

Block freeze(const Store& store, Edge root, Vector<u32> slots, bool increasing = false);

// Blocks nested as a tree. Each variable and each module fills exactly one slot, and a module comes
// before the block that holds it.
struct Nest {
    u32 variables = 0;
    std::shared_ptr<const Vector<Block>> modules;
    std::shared_ptr<const Block> top;
    Edge top_root = 0;

    Nest() = default;
    explicit Nest(Block only);
    Nest(u32 variable_count, std::shared_ptr<const Vector<Block>> inner, Block outer);

    u32 blocks() const { return size32(*modules) + 1; }
    const Block& block(u32 index) const { return index + 1 < blocks() ? (*modules)[index] : *top; }
    Edge root(u32 index) const { return index + 1 < blocks() ? (*modules)[index].root : top_root; }
    std::size_t size() const;
    std::size_t depth() const { return std::size_t{variables} + 2 * blocks(); }

    // The variables from the top, each module spread out in its slot.
    Vector<u32> order() const;
    // The position in order() of each variable.
    Vector<u32> positions() const;
};

// A Boolean function. The root of a module is never a complement.
struct Diagram : Nest {
    using Nest::Nest;
};

// Whether the function is known to move one way only as variables turn true.
bool is_monotone(const Diagram& diagram);

Diagram flatten(const Diagram& diagram);
Diagram negate(Diagram diagram);
Diagram conjoin(const Diagram& first, const Diagram& second);

// The value of every variable and module, and last of the whole, given the variables' values.
Vector<char> evaluate(const Diagram& diagram, Vector<char> values);

// Reduces a levelled graph. layers[i] holds the {low, high} children of each state that tests
// order[i]: 0 is false, 1 is true and n + 2 is state n of the next layer. The root is the first state.
// Say `increasing` when no variable's turning true makes the function false: minimal sets come faster.
using Layer = Vector<std::array<u32, 2>>;
Diagram from_layers(const Vector<u32>& order, const Vector<Layer>& layers, bool increasing = false);

// A BDD without complement edges: {variable, low, high}, children first, numbered from 2.
struct Textbook {
    Vector<std::array<u32, 3>> nodes;
    u32 root = 0;
};
Diagram from_textbook(const Vector<u32>& order, const Textbook& textbook);
Textbook to_textbook(const Diagram& diagram);

// True when from `least` to `most` variables are.
Diagram between(const Vector<u32>& order, u32 least, u32 most);

// Returns the position of each variable, and refuses an order that is not a permutation.
Vector<u32> invert_order(const Vector<u32>& order);

}  // namespace kernel
