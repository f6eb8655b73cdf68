// The stability of a truss and its diagram, by sweeps over its members.
#pragma once

#include <array>
#include <optional>

#include "frontier_sweep.hpp"

namespace kernel {

struct Bar {
    std::array<u32, 2> joints;
    // Its column of the equilibrium matrix: three entries for each end, of which the free directions are used.
    std::array<double, 6> cosines;
};

struct Truss {
    std::vector<u32> freedoms;  // each joint's number of free directions
    std::vector<Bar> bars;
    double tolerance;
};

struct TrussDiagram {
    std::optional<Diagram> diagram;  // true on collapse; nothing unless both sweeps find the intact truss rigid
    std::optional<Diagram> hopeful;  // if states were left out: the same with them standing, not collapsed
    double margin;                   // the least value that was judged not to be zero
};

bool truss_stands(const Truss& truss);

// The bars whose loss alone leaves a mechanism; nothing unless both sweeps find the intact truss rigid.
std::optional<std::vector<u32>> critical_bars(const Truss& truss);

// `variables` has an entry for each bar. States that take more than `max_order` losses to reach are left out.
TrussDiagram sweep_truss(const Truss& truss, const std::vector<Variable>& variables, u32 max_order);

}  // namespace kernel
