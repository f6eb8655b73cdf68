// The sweeps as Python sees them. Numbers that would index out of range are refused here.
#include <nanobind/stl/optional.h>

#include <algorithm>

#include "bindings.hpp"
#include "frontier_network.hpp"
#include "frontier_truss.hpp"
#include "frontier_weights.hpp"

namespace kernel {
namespace {

using LinkRows = std::vector<std::tuple<u32, u32, Variable>>;
using BarRows = std::vector<std::pair<std::array<u32, 2>, std::array<double, 6>>>;

void require(bool sound, const char* complaint) {
    if (!sound) throw std::invalid_argument(complaint);
}

Network make_network(u32 variables, std::vector<Variable> nodes, const LinkRows& links, std::vector<u32> terminals,
                     bool directed) {
    Network network{variables, std::move(nodes), {}, std::move(terminals), directed};
    const u32 size = size32(network.nodes);
    for (const auto& [tail, head, variable] : links) {
        require(tail < size && head < size && tail != head, "a link must join two different nodes");
        network.links.push_back({tail, head, variable});
    }
    require(!network.terminals.empty(), "a network needs a terminal");
    for (u32 terminal : network.terminals) require(terminal < size, "a terminal is not a node");
    return network;
}

Truss make_truss(std::vector<u32> freedoms, const BarRows& bars, double tolerance) {
    require(!freedoms.empty() && *std::max_element(freedoms.begin(), freedoms.end()) <= 3,
            "a truss needs joints, each with at most three free directions");
    require(tolerance >= 1e-15 && tolerance < 1, "the tolerance is out of range");
    Truss truss{std::move(freedoms), {}, tolerance};
    const u32 size = size32(truss.freedoms);
    for (const auto& [joints, cosines] : bars) {
        require(joints[0] < size && joints[1] < size && joints[0] != joints[1], "a bar must join two different joints");
        for (double cosine : cosines) require(cosine > -2 && cosine < 2, "a cosine is out of range");
        truss.bars.push_back({joints, cosines});
    }
    return truss;
}

}  // namespace

void bind_frontier(nanobind::module_& module) {
    module.def("sweep_network", [](u32 variables, std::vector<Variable> nodes, const LinkRows& links,
                                   std::vector<u32> terminals, bool directed) {
        const Network network = make_network(variables, std::move(nodes), links, std::move(terminals), directed);
        return guarded("sweeping a network", [&] { return sweep_network(network); });
    });
    module.def("truss_stands", [](std::vector<u32> freedoms, const BarRows& bars, double tolerance) {
        const Truss truss = make_truss(std::move(freedoms), bars, tolerance);
        return guarded("checking a truss", [&] { return truss_stands(truss); });
    });
    module.def("critical_bars", [](std::vector<u32> freedoms, const BarRows& bars, double tolerance) {
        const Truss truss = make_truss(std::move(freedoms), bars, tolerance);
        return guarded("checking a truss", [&] { return critical_bars(truss); });
    });
    module.def("sweep_truss", [](std::vector<u32> freedoms, const BarRows& bars, double tolerance,
                                 const std::vector<Variable>& variables, u32 max_order) {
        const Truss truss = make_truss(std::move(freedoms), bars, tolerance);
        require(variables.size() == bars.size(), "each bar needs a variable, or -1");
        TrussDiagram result = guarded("sweeping a truss", [&] { return sweep_truss(truss, variables, max_order); });
        return std::make_tuple(std::move(result.diagram), std::move(result.hopeful), result.margin);
    });
    module.def("sweep_weights", [](const Vector<u32>& order, const Vector<std::int64_t>& weights, std::int64_t need) {
        require(weights.size() == order.size(), "each variable needs a weight");
        require(need >= 0 && need <= kGreatestWeight, "the need is out of range");
        for (auto weight : weights) require(weight >= 0 && weight <= kGreatestWeight, "a weight is out of range");
        return guarded("adding up capacities", [&] { return sweep_weights(order, weights, need); });
    });
}

}  // namespace kernel
