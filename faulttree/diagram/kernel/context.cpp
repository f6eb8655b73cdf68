// What an And gate asserts holds in every gate that matters only through it: in a & f(a), f is f(true).
#include "circuit.hpp"

namespace kernel {
namespace {

// The tree in which a gate's parent is the nearest gate on all its paths to the outputs; node 0 stands
// above them all. Jump pointers find a common ancestor in logarithmic time.
class Dominators {
public:
    explicit Dominators(const Circuit& circuit)
        : children(circuit.nodes()),
          parents_(circuit.nodes(), kUnreached),
          jumps_(circuit.nodes()),
          depths_(circuit.nodes()) {
        Pacer pacer;
        for (Literal output : circuit.outputs) parents_[output >> 1] = 0;
        parents_[0] = 0;
        for (u32 node = circuit.nodes(); node-- > circuit.first_gate();) {
            const u32 parent = parents_[node];
            if (parent == kUnreached) continue;
            children[parent].push_back(node);
            depths_[node] = depths_[parent] + 1;
            const u32 jump = jumps_[parent];
            jumps_[node] =
                depths_[parent] - depths_[jump] == depths_[jump] - depths_[jumps_[jump]] ? jumps_[jump] : parent;
            for (Literal input : circuit.gate(node).inputs) {
                pacer.step();
                u32& known = parents_[input >> 1];
                if (circuit.is_gate(input >> 1)) known = known == kUnreached ? node : common(known, node);
            }
        }
    }

    Vector<Vector<u32>> children;

private:
    static constexpr u32 kUnreached = std::numeric_limits<u32>::max();

    u32 common(u32 a, u32 b) const {
        if (depths_[a] < depths_[b]) std::swap(a, b);
        while (depths_[a] > depths_[b]) a = depths_[jumps_[a]] >= depths_[b] ? jumps_[a] : parents_[a];
        while (a != b) {
            const Vector<u32>& up = jumps_[a] != jumps_[b] ? jumps_ : parents_;
            a = up[a];
            b = up[b];
        }
        return a;
    }

    Vector<u32> parents_, jumps_, depths_;
};

// A single output asserts the inputs of the And gates under it too, even of those that others share.
void widen_output(Circuit& circuit) {
    if (circuit.outputs.size() != 1 || !circuit.is_and(circuit.outputs[0] >> 1)) return;
    Vector<Literal> inputs, pending{circuit.outputs[0] & ~1u};
    Vector<char> met(2 * circuit.nodes());
    while (!pending.empty()) {
        const Literal literal = pending.back();
        pending.pop_back();
        if (std::exchange(met[literal], char{1})) continue;
        if (literal & 1 || !circuit.is_and(literal >> 1)) {
            inputs.push_back(literal);
        } else {
            const Vector<Literal>& inner = circuit.gate(literal >> 1).inputs;
            pending.insert(pending.end(), inner.rbegin(), inner.rend());
        }
    }
    circuit.outputs[0] = circuit.add({Kind::And, 0, std::move(inputs)}) | (circuit.outputs[0] & 1);
}

}  // namespace

Circuit use_context(Circuit circuit) {
    widen_output(circuit);
    const Dominators dominators(circuit);
    Vector<u32> asserted(2 * circuit.nodes());
    Vector<std::pair<u32, bool>> pending;  // A gate, and whether it is being entered or left.
    for (u32 node : dominators.children[0]) pending.emplace_back(node, true);
    while (!pending.empty()) {
        const auto [node, entering] = pending.back();
        pending.pop_back();
        Gate& gate = circuit.gates[node - circuit.first_gate()];
        if (entering) {
            for (Literal& input : gate.inputs)
                if (input > 1 && (asserted[input] || asserted[input ^ 1])) input = asserted[input] > 0;
            pending.emplace_back(node, false);
            for (u32 child : dominators.children[node]) pending.emplace_back(child, true);
        }
        if (gate.kind == Kind::And)
            for (Literal input : gate.inputs) entering ? ++asserted[input] : --asserted[input];
    }
    return circuit;
}

}  // namespace kernel
