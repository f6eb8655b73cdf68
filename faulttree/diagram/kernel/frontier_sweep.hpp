// What the sweeps over networks and trusses share: places on the frontier, and the layers that they leave.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "control.hpp"
#include "diagram.hpp"

namespace kernel {

// Where a state leads: to a verdict, or to state n of the next step, which is kFirstState + n.
constexpr u32 kWorks = 0, kFails = 1, kFirstState = 2;
// In place of a state that the sweep has not followed.
constexpr u32 kLeftOut = UINT32_MAX;
// An element's variable, or kPerfect if it never fails.
using Variable = int;
constexpr Variable kPerfect = -1;

// Gives each vertex a small number while it is on the frontier.
class Slots {
public:
    explicit Slots(std::size_t vertices) : slots_(vertices, kNone) {}

    bool has(u32 vertex) const { return slots_[vertex] != kNone; }
    u32 width() const { return width_; }

    u32 take(u32 vertex) {
        if (!has(vertex)) {
            if (free_.empty()) free_.push_back(width_++);
            slots_[vertex] = free_.back();
            free_.pop_back();
        }
        return slots_[vertex];
    }

    void release(u32 vertex) { free_.push_back(std::exchange(slots_[vertex], kNone)); }

private:
    static constexpr u32 kNone = UINT32_MAX;
    std::vector<u32> slots_, free_;
    u32 width_ = 0;
};

// Collects the moves of each step. A sweep starts in one state, and one that is left at the end fails.
class Layers {
public:
    // For a perfect element only the moves on working count, and they fold into the layer above.
    void add(Variable variable, Layer moves) {
        if (variable == kPerfect) return redirect([&](u32 state) { return moves[state][0]; });
        order_.push_back(static_cast<u32>(variable));
        layers_.push_back(std::move(moves));
    }

    // Gives one verdict to all that was left out.
    Layers& assume(u32 verdict) {
        for (Layer& layer : layers_)
            for (auto& moves : layer)
                if (moves[1] == kLeftOut) moves[1] = verdict;
        return *this;
    }

    // Variables that no step has met come last.
    Diagram finish(u32 variables, bool increasing) {
        redirect([](u32) { return kFails; });
        std::vector<char> met(variables);
        for (u32 variable : order_) met.at(variable) = 1;
        for (u32 variable = 0; variable < variables; ++variable)
            if (!met[variable]) order_.push_back(variable);
        if (root_ < kFirstState) return from_textbook(order_, {{}, root_});
        return from_layers(order_, layers_, increasing);
    }

private:
    template <class Map>
    void redirect(Map map) {
        auto follow = [&](u32& child) {
            if (child >= kFirstState && child != kLeftOut) child = map(child - kFirstState);
        };
        if (layers_.empty()) return follow(root_);
        for (auto& moves : layers_.back()) follow(moves[0]), follow(moves[1]);
    }

    Vector<u32> order_;
    Vector<Layer> layers_;
    u32 root_ = kFirstState;
};

// An open-addressed index from 32-bit hashes to the numbers of states. The owner compares the states.
class StateIndex {
public:
    static constexpr u32 kAbsent = UINT32_MAX;

    void reset(std::size_t expected) {
        std::size_t size = 16;
        while (size < 3 * expected) size *= 2;
        cells_.assign(size, Cell{});
        count_ = 0;
    }

    u32 count() const { return count_; }

    template <class Same>
    u32 find(u32 hash, Same same) const {
        const std::size_t mask = cells_.size() - 1;
        for (std::size_t at = hash & mask; cells_[at].state != kAbsent; at = (at + 1) & mask)
            if (cells_[at].hash == hash && same(cells_[at].state)) return cells_[at].state;
        return kAbsent;
    }

    // Returns the new state's number.
    u32 add(u32 hash) {
        if (count_ >= 1u << 30) throw Exhausted("memory");
        if (2 * static_cast<std::size_t>(count_) >= cells_.size()) {
            const Vector<Cell> old = std::exchange(cells_, Vector<Cell>(2 * cells_.size()));
            for (const Cell& cell : old)
                if (cell.state != kAbsent) put(cell);
        }
        put({hash, count_});
        return count_++;
    }

    static u64 mix(u64 hash, u64 word) {
        hash = (hash ^ word) * 0x9E3779B97F4A7C15ull;
        hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93ull;
        return hash ^ hash >> 32;
    }

private:
    struct Cell {
        u32 hash = 0, state = kAbsent;
    };

    void put(Cell cell) {
        const std::size_t mask = cells_.size() - 1;
        std::size_t at = cell.hash & mask;
        while (cells_[at].state != kAbsent) at = (at + 1) & mask;
        cells_[at] = cell;
    }

    Vector<Cell> cells_;
    u32 count_ = 0;
};

}  // namespace kernel
