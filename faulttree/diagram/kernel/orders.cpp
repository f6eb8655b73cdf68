#include "orders.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace kernel {
namespace {

using Scores = Vector<double>;

// The number of leaves under each node, were the circuit written out as a tree.
Scores weights(const Circuit& circuit) {
    Scores scores(circuit.nodes(), 1);
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
        scores[node] = 0;
        for (Literal input : circuit.gate(node).inputs) scores[node] += scores[input >> 1];
    }
    return scores;
}

Scores heights(const Circuit& circuit) {
    Scores scores(circuit.nodes());
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node)
        for (Literal input : circuit.gate(node).inputs) scores[node] = std::max(scores[node], scores[input >> 1] + 1);
    return scores;
}

Scores sharing(const Circuit& circuit) {
    const Vector<u32> fan_outs = circuit.fan_outs();
    return {fan_outs.begin(), fan_outs.end()};
}

// What reaches each node when a unit flows from the outputs and each gate divides it evenly.
Scores flows(const Circuit& circuit) {
    Scores scores(circuit.nodes());
    for (Literal output : circuit.outputs) scores[output >> 1] += 1;
    for (u32 node = circuit.nodes(); node-- > circuit.first_gate();) {
        const Vector<Literal>& inputs = circuit.gate(node).inputs;
        for (Literal input : inputs) scores[input >> 1] += scores[node] / static_cast<double>(inputs.size());
    }
    return scores;
}

Scores negated(Scores scores) {
    for (double& score : scores) score = -score;
    return scores;
}

// Variables in the order in which a walk meets them, taking the inputs of lowest score first.
Vector<u32> depth_first(const Circuit& circuit, const Scores& scores, bool backwards = false) {
    Vector<u32> order;
    walk(
        circuit,
        [&](u32 node) {
            Vector<Literal> inputs = circuit.gate(node).inputs;
            if (backwards) std::reverse(inputs.begin(), inputs.end());
            std::stable_sort(inputs.begin(), inputs.end(), [&](Literal a, Literal b) { return scores[a >> 1] < scores[b >> 1]; });
            return inputs;
        },
        [&](u32 node, bool first) {
            if (first && !circuit.is_gate(node)) order.push_back(node - 1);
        },
        [](u32) {});
    return order;
}

// Again and again, places the variable that gets most flow, and takes it out of the circuit.
Vector<u32> by_flow(const Circuit& circuit) {
    Vector<u32> order;
    Vector<u32> open(circuit.nodes(), 1);
    open[0] = 0;
    Scores flow(circuit.nodes());
    const Vector<u32> fallback = depth_first(circuit, negated(weights(circuit)));
    while (order.size() < fallback.size()) {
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
        u32 best = 0;
        for (u32 variable : fallback)
            if (open[variable + 1] && (!best || flow[variable + 1] > flow[best])) best = variable + 1;
        open[best] = 0;
        order.push_back(best - 1);
    }
    return order;
}

// Pulls each node toward the middle of the gates that it belongs to, and sorts, until little moves.
Vector<u32> by_force(const Circuit& circuit, Vector<u32> order) {
    Scores place(circuit.nodes()), pull(circuit.nodes()), ties(circuit.nodes());
    for (u32 i = 0; i < order.size(); ++i) place[order[i] + 1] = i;
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
        for (Literal input : circuit.gate(node).inputs) place[node] += place[input >> 1];
        place[node] /= static_cast<double>(circuit.gate(node).inputs.size());
    }
    Vector<u32> nodes(circuit.nodes() - 1);
    for (u32 i = 0; i < nodes.size(); ++i) nodes[i] = i + 1;
    for (int round = 0; round < 30; ++round) {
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

}  // namespace

const unsigned kOrders = 16;

Vector<u32> guess_order(const Circuit& circuit, unsigned which) {
    const Scores none(circuit.nodes());
    Scores leaves(circuit.nodes());
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) leaves[node] = 1;
    switch (which) {
        case 0: return depth_first(circuit, leaves);
        case 1: return depth_first(circuit, none);
        case 2: return depth_first(circuit, none, true);
        case 3: return depth_first(circuit, weights(circuit));
        case 4: return depth_first(circuit, negated(weights(circuit)));
        case 5: return depth_first(circuit, negated(sharing(circuit)));
        case 6: return depth_first(circuit, negated(heights(circuit)));
        case 7: return depth_first(circuit, negated(flows(circuit)));
        case 8: return by_flow(circuit);
        case 9: return by_force(circuit, guess_order(circuit, 4));
        case 10: return by_force(circuit, guess_order(circuit, 3));
        case 11: return by_force(circuit, guess_order(circuit, 8));
        case 12: return depth_first(circuit, negated(leaves));
        case 13: { auto o = guess_order(circuit, 9); std::reverse(o.begin(), o.end()); return o; }
        case 14: { Scores s = weights(circuit); for (u32 i = 1; i <= circuit.variables; ++i) s[i] = 1e300; return depth_first(circuit, negated(s)); }
        default: { Scores s = weights(circuit), f = flows(circuit); for (u32 i = 0; i < s.size(); ++i) s[i] *= f[i]; return depth_first(circuit, negated(s)); }
    }
}

}  // namespace kernel
