// The diagram of a network, by a sweep over its edges.
#pragma once

#include <optional>

#include "frontier_sweep.hpp"

namespace kernel {

struct Link {
    u32 tail, head;
    Variable variable;
};

struct Network {
    u32 variables;
    std::vector<Variable> nodes;  // each node's variable
    std::vector<Link> links;      // none is a loop
    std::vector<u32> terminals;   // distinct; the first is the source
    bool directed;
};

// True when a terminal is down or cannot be reached from the source. Nothing if the frontier is too wide
// for a state to describe.
std::optional<Diagram> sweep_network(const Network& network);

}  // namespace kernel
