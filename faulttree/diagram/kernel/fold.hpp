// The one bottom-up pass behind probabilities, entropies, counts and groups: only the numbers differ.
#pragma once

#include "diagram.hpp"
#include "numbers.hpp"

namespace kernel {

// A sum over the modes in which something is true, and over those in which it is false.
template <class Number>
struct Sides {
    Number yes, no;

    const Number& operator[](Edge edge) const { return edge & 1 ? no : yes; }
};

// Calls visit(index) for the few nodes of a binary tree over `count` leaves that cover [begin, end).
// Node i has children 2i and 2i + 1, and leaf j is node count + j.
template <class Visit>
void cover(std::size_t count, std::size_t begin, std::size_t end, Visit&& visit) {
    for (begin += count, end += count; begin < end; begin /= 2, end /= 2) {
        if (begin & 1) visit(begin++);
        if (end & 1) visit(--end);
    }
}

// The weight of a run of levels that an edge skips. Products, since dividing prefixes would lose digits.
template <class Number>
class Gaps {
public:
    Gaps(const Block& block, const Vector<Sides<Number>>& weights, const Number& one)
        : count_(block.levels()), tree_(2 * count_), known_(2 * count_) {
        for (std::size_t level = 0; level < count_; ++level) {
            const Sides<Number>& weight = weights[block.slots[level]];
            add_product(tree_[count_ + level], weight.yes, one);
            add_product(tree_[count_ + level], weight.no, one);
            normalise(tree_[count_ + level]);
        }
    }

    // Multiplies `number` by the weight of the levels in [begin, end).
    void lift(Number& number, u32 begin, u32 end) {
        cover(count_, begin, end, [&](std::size_t index) {
            clear(spare_);
            add_product(spare_, number, product(index));
            std::swap(spare_, number);
        });
    }

private:
    // A slot is true or false with probability exactly 1, however its two sides were rounded.
    static void normalise(Scaled& total) { total = 1; }
    static void normalise(Mass& total) { total.probability = 1; }
    template <class Other>
    static void normalise(Other&) {}

    const Number& product(std::size_t index) {
        if (index < count_ && !std::exchange(known_[index], char{1}))
            add_product(tree_[index], product(2 * index), product(2 * index + 1));
        return tree_[index];
    }

    std::size_t count_;
    Vector<Number> tree_;
    Vector<char> known_;
    Number spare_{};
};

// Keeps a value for each node only until its last parent has used it, and reuses the storage.
template <class Value>
class Pool {
public:
    explicit Pool(const Block& block) : nodes_(block.nodes), entries_(nodes_.size()) {
        for (const Node& node : nodes_) ++entries_[node.low >> 1].uses, ++entries_[node.high >> 1].uses;
    }

    // Nodes are created in turn, so what the next few will read is fetched here.
    Value& create(std::size_t node) {
        if (node + 3 * kAhead < nodes_.size()) {
            for (Edge child : children(node + 3 * kAhead)) fetch(&entries_[child >> 1]);
            for (Edge child : children(node + 2 * kAhead)) fetch(values_.data() + entries_[child >> 1].place);
            if constexpr (std::is_same_v<Value, Natural>)
                if (!values_.empty())
                    for (Edge child : children(node + kAhead)) fetch((*this)[child].limbs.data());
        }
        if (vacant_.empty()) {
            vacant_.push_back(size32(values_));
            values_.emplace_back();
        }
        entries_[node].place = vacant_.back();
        vacant_.pop_back();
        return values_[entries_[node].place];
    }

    Value& operator[](Edge edge) { return values_[entries_[edge >> 1].place]; }

    bool is_last_use(Edge edge) const { return entries_[edge >> 1].uses == 1; }

    void used(Edge edge) {
        if (Entry& entry = entries_[edge >> 1]; !--entry.uses) vacant_.push_back(entry.place);
    }

private:
    static constexpr std::size_t kAhead = 4;

    struct Entry {
        u32 uses, place;
    };

    std::array<Edge, 2> children(std::size_t node) const { return {nodes_[node].low, nodes_[node].high}; }

    const Vector<Node>& nodes_;
    Vector<Entry> entries_;
    Vector<u32> vacant_;
    Vector<Value> values_;
};

// Sums, over the modes of a function and of its complement, the product of the variables' weights.
// The two are carried apart, so neither is ever found by subtraction.
template <class Number>
Sides<Number> fold(const Diagram& diagram, Vector<Sides<Number>> weights, const Number& one) {
    struct Value {
        Sides<Number> sides{};
        u32 level = 0;  // The sums cover the levels from here down. Parents come ever higher, so it only rises.
    };
    Pacer pacer;
    for (u32 index = 0; index < diagram.blocks(); ++index) {
        const Block& block = diagram.block(index);
        Gaps<Number> gaps(block, weights, one);
        Pool<Value> pool(block);
        pool.create(0) = {{Number{}, one}, block.levels()};
        auto from = [&](u32 level, Edge edge) -> const Sides<Number>& {
            Value& value = pool[edge];
            if (level < value.level) {
                gaps.lift(value.sides.yes, level, value.level);
                gaps.lift(value.sides.no, level, value.level);
                value.level = level;
            }
            return value.sides;
        };
        for (std::size_t i = 1; i < block.nodes.size(); ++i) {
            const Node& node = block.nodes[i];
            Value& value = pool.create(i);
            const Sides<Number>& weight = weights[block.slots[node.level]];
            const Sides<Number>&low = from(node.level + 1, node.low), &high = from(node.level + 1, node.high);
            value.level = node.level;
            for (Edge side = 0; side < 2; ++side) {
                Number& sum = side ? value.sides.no : value.sides.yes;
                clear(sum);
                add_product(sum, weight.no, low[node.low ^ side]);
                add_product(sum, weight.yes, high[node.high ^ side]);
                pacer.step(bulk(sum));
            }
            pool.used(node.low);
            pool.used(node.high);
        }
        const Edge root = diagram.root(index);
        const Sides<Number>& whole = from(0, root);
        for (u32 slot : block.slots) weights[slot] = {};
        weights.push_back({whole[root], whole[root ^ 1]});
    }
    return std::move(weights.back());
}

}  // namespace kernel
