// Boolean circuits, and the rewriting that makes them cheaper to turn into diagrams.
#pragma once

#include "control.hpp"

namespace kernel {

// Twice a node's number, plus one if negated. Node 0 is false, then come the variables, then the gates.
using Literal = u32;

enum class Kind : u32 { And, Or, Xor, AtLeast };

struct Gate {
    Kind kind;
    u32 k;
    Vector<Literal> inputs;
};

// Each gate comes after its inputs.
struct Circuit {
    u32 variables = 0;
    Vector<Gate> gates;
    Vector<Literal> outputs;

    u32 first_gate() const { return variables + 1; }
    u32 nodes() const { return first_gate() + size32(gates); }
    bool is_gate(u32 node) const { return node > variables; }
    const Gate& gate(u32 node) const { return gates[node - first_gate()]; }
    bool is_and(u32 node) const { return is_gate(node) && gate(node).kind == Kind::And; }

    Literal add(Gate made) {
        gates.push_back(std::move(made));
        return 2 * (nodes() - 1);
    }

    // How often each node is an output or an input of a gate that the outputs reach.
    Vector<u32> fan_outs() const;
};

using Settings = Vector<std::pair<u32, bool>>;

// Returns an equivalent circuit, given the `fixed` variables, with no Or gate and no constant input.
Circuit simplify(const Circuit& circuit, const Settings& fixed);

// Puts constants in place of inputs whose value is settled wherever their gate matters. A step of simplify.
Circuit use_context(Circuit circuit);

// A module, or the top of a circuit, as a circuit of its own whose variables stand for `slots`.
struct Part {
    Circuit circuit;
    Vector<u32> slots;  // A variable of the whole, or their number plus the index of an earlier part.
};

// Splits a simplified circuit into independent modules, inner ones first. The last part has its outputs.
Vector<Part> split(const Circuit& circuit);

// Walks depth first from the outputs. inputs(node) lists a gate's inputs in the order to take them;
// meet(node, first) is called at each arrival, and leave(node) when a gate is done.
template <class Inputs, class Meet, class Leave>
void walk(const Circuit& circuit, Inputs&& inputs, Meet&& meet, Leave&& leave) {
    struct Frame {
        u32 node;
        Vector<Literal> inputs;
        std::size_t next;
    };
    Vector<char> seen(circuit.nodes());
    Vector<Frame> path{{0, circuit.outputs, 0}};
    Pacer pacer;
    while (!path.empty()) {
        pacer.step();
        Frame& frame = path.back();
        if (frame.next == frame.inputs.size()) {
            if (frame.node) leave(frame.node);
            path.pop_back();
            continue;
        }
        const u32 node = frame.inputs[frame.next++] >> 1;
        if (!node) continue;
        const bool first = !seen[node];
        seen[node] = 1;
        meet(node, first);
        if (first && circuit.is_gate(node)) path.push_back({node, inputs(node), 0});
    }
}

}  // namespace kernel
