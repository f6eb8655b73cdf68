// The modes of a diagram, or the sets of a family, likeliest first.
#pragma once

#include <optional>

#include "passes.hpp"
#include "zdd.hpp"

namespace kernel {

// Every path is the best one with some detours. Each path taken queues only two more, its own best
// further detour and its parent's next best, so memory grows by a constant for each item listed.
class Ranking {
public:
    struct Item {
        Vector<u32> variables;  // Those that are true, in rising order.
        double probability;
    };

    Ranking(const Diagram& diagram, const Chances& chances);
    // A set's probability is the product of its variables' weights.
    Ranking(const Family& family, const Vector<double>& weights);

    // A call that is stopped by the budget leaves the ranking as it was.
    std::optional<Item> next();

private:
    struct Detour {
        double loss;
        u32 level;
        bool operator<(const Detour& other) const {
            return loss != other.loss ? loss < other.loss : level > other.level;
        }
    };
    struct Path {
        double cost;
        Detour last;
        std::size_t parent;
    };
    using Queued = std::pair<double, std::size_t>;

    void prepare();
    double least_cost(Edge edge, u32 level, bool high) const;
    template <class Visit>
    void follow(std::size_t path, Visit&& visit) const;
    std::optional<Path> branch(std::size_t path, Detour after) const;

    Nest flat_;
    bool suppressed_;  // Whether a skipped variable is false, as in a family, or free.
    Vector<Sides<double>> weights_, costs_;
    Vector<double> best_;
    Vector<Path> paths_;
    Vector<Queued> queue_;
};

}  // namespace kernel
