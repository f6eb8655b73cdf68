#include "orders.hpp"

#include <algorithm>

namespace kernel {
namespace {

using Scores = Vector<double>;

constexpr std::size_t kFlowWork = 4000000;  // Nodes visited in all; large circuits place many variables a round.
constexpr int kForceRounds = 30;

// The number of leaves under each node, were the circuit written out as a tree.
Scores weights(const Circuit& circuit) {
    Scores scores(circuit.nodes(), 1);
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
        scores[node] = 0;
        for (Literal input : circuit.gate(node).inputs) scores[node] += scores[input >> 1];
    }
    return scores;
}

Scores sharing(const Circuit& circuit) {
    const Vector<u32> fan_outs = circuit.fan_outs();
    return {fan_outs.begin(), fan_outs.end()};
}

Scores negated(Scores scores) {
    for (double& score : scores) score = -score;
    return scores;
}

// Variables in the order in which a walk meets them, taking the inputs of lowest score first.
Vector<u32> depth_first(const Circuit& circuit, const Scores& scores) {
    Vector<u32> order;
    walk(
        circuit,
        [&](u32 node) {
            Vector<Literal> inputs = circuit.gate(node).inputs;
            std::stable_sort(inputs.begin(), inputs.end(),
                             [&](Literal a, Literal b) { return scores[a >> 1] < scores[b >> 1]; });
            return inputs;
        },
        [&](u32 node, bool first) {
            if (first && !circuit.is_gate(node)) order.push_back(node - 1);
        },
        [](u32) {});
    return order;
}

Vector<u32> light_first(const Circuit& circuit) { return depth_first(circuit, weights(circuit)); }
Vector<u32> heavy_first(const Circuit& circuit) { return depth_first(circuit, negated(weights(circuit))); }
Vector<u32> shared_first(const Circuit& circuit) { return depth_first(circuit, negated(sharing(circuit))); }

Vector<u32> gates_first(const Circuit& circuit) {
    Scores scores(circuit.nodes());
    std::fill_n(scores.begin(), circuit.first_gate(), 1);
    return depth_first(circuit, scores);
}

// A unit flows down from each output, and each gate divides it evenly. The variable that gets most is
// placed and taken out of the circuit, and so on (Minato's dynamic weight assignment).
Vector<u32> by_flow(const Circuit& circuit) {
    Vector<u32> order = heavy_first(circuit), open(circuit.nodes(), 1);
    open[0] = 0;
    Scores flow(circuit.nodes());
    const std::size_t batch = 1 + order.size() * circuit.nodes() / kFlowWork;
    for (auto rest = order.begin(); rest != order.end();) {
        poll();
        for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
            open[node] = 0;
            for (Literal input : circuit.gate(node).inputs) open[node] += open[input >> 1] > 0;
        }
        std::fill(flow.begin(), flow.end(), 0);
        for (Literal output : circuit.outputs) flow[output >> 1] += 1;
        for (u32 node = circuit.nodes(); node-- > circuit.first_gate();)
            if (open[node])
                for (Literal input : circuit.gate(node).inputs) flow[input >> 1] += flow[node] / open[node];
        auto stronger = [&](u32 a, u32 b) { return flow[a + 1] > flow[b + 1]; };
        if (batch > 1) {
            std::stable_sort(rest, order.end(), stronger);
        } else {
            const auto best = std::min_element(rest, order.end(), stronger);
            std::rotate(rest, best, best + 1);
        }
        for (std::size_t i = 0; i < batch && rest != order.end(); ++i) open[*rest++ + 1] = 0;
    }
    return order;
}

// Pulls each node toward the middle of the gates that it belongs to, and sorts (the FORCE heuristic).
Vector<u32> by_force(const Circuit& circuit, Vector<u32> order) {
    Scores place(circuit.nodes()), pull(circuit.nodes()), ties(circuit.nodes());
    for (u32 i = 0; i < order.size(); ++i) place[order[i] + 1] = i;
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
        for (Literal input : circuit.gate(node).inputs) place[node] += place[input >> 1];
        place[node] /= static_cast<double>(circuit.gate(node).inputs.size());
    }
    Vector<u32> nodes(circuit.nodes() - 1);
    for (u32 i = 0; i < nodes.size(); ++i) nodes[i] = i + 1;
    for (int round = 0; round < kForceRounds; ++round) {
        poll();
        std::stable_sort(nodes.begin(), nodes.end(), [&](u32 a, u32 b) { return place[a] < place[b]; });
        for (u32 i = 0; i < nodes.size(); ++i) place[nodes[i]] = i, pull[nodes[i]] = ties[nodes[i]] = 0;
        for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
            const Vector<Literal>& inputs = circuit.gate(node).inputs;
            double middle = place[node];
            for (Literal input : inputs) middle += place[input >> 1];
            middle /= static_cast<double>(inputs.size() + 1);
            pull[node] += middle, ties[node] += 1;
            for (Literal input : inputs) pull[input >> 1] += middle, ties[input >> 1] += 1;
        }
        for (u32 node : nodes)
            if (ties[node] > 0) place[node] = pull[node] / ties[node];
    }
    std::stable_sort(order.begin(), order.end(), [&](u32 a, u32 b) { return place[a + 1] < place[b + 1]; });
    return order;
}

Vector<u32> forced_flow(const Circuit& circuit) { return by_force(circuit, by_flow(circuit)); }

Vector<u32> forced_walk(const Circuit& circuit) {
    const Vector<u32> order = by_force(circuit, heavy_first(circuit));
    return {order.rbegin(), order.rend()};
}

}  // namespace

const std::vector<Heuristic>& heuristics() {
    static const std::vector<Heuristic> all{
        {light_first, kWalk}, {gates_first, kWalk},   {heavy_first, kWalk},   {shared_first, kWalk},
        {by_flow, kGlobal},   {forced_flow, kGlobal}, {forced_walk, kGlobal}, {forced_flow, kSifting},
    };
    return all;
}

}  // namespace kernel
