#include "build.hpp"

#include "race.hpp"

namespace kernel {
namespace {

// Whether the output, less its complement mark, can only rise with each slot, judged by the signs of the paths.
bool is_increasing(const Circuit& circuit, const Leaves& leaves, Literal output) {
    Vector<char> met(2 * circuit.nodes());
    met[output] = 1;
    for (Literal literal = 2 * circuit.nodes(); literal-- > 2 * circuit.first_gate();) {
        if (!met[literal]) continue;
        if (circuit.gate(literal >> 1).kind == Kind::Xor) return false;
        for (Literal input : circuit.gate(literal >> 1).inputs) met[input ^ (literal & 1)] = 1;
    }
    bool rises = false, falls = false;
    for (u32 variable = 0; variable < circuit.variables; ++variable) {
        const Edge sign = leaves.signs[variable];
        if (sign > 1) continue;
        rises |= met[2 * (variable + 1) + sign] != 0;
        falls |= met[2 * (variable + 1) + (sign ^ 1)] != 0;
    }
    return !(rises && falls);
}

// Variables that the logic does not use still count in the modes, so they get levels at the bottom.
void add_unused(Vector<u32>& slots, const Circuit& circuit) {
    const Vector<u32> fan_outs = circuit.fan_outs();
    for (u32 variable = 0; variable < circuit.variables; ++variable)
        if (!fan_outs[variable + 1]) slots.push_back(variable);
}

}  // namespace

Vector<Diagram> build(const Circuit& circuit, const Settings& fixed) {
    const Circuit simple = simplify(circuit, fixed);
    const Vector<Part> parts = split(simple);
    const auto modules = std::make_shared<Vector<Block>>();
    Vector<Edge> signs(circuit.variables);
    Vector<Diagram> diagrams;
    for (const Part& part : parts) {
        Leaves leaves;
        for (u32 slot : part.slots) leaves.signs.push_back(signs[slot]);
        const auto winner = race(part.circuit, leaves);
        Vector<u32> slots;
        for (u32 variable : winner->order()) slots.push_back(part.slots[variable]);
        const bool is_top = &part == &parts.back();
        if (is_top) add_unused(slots, simple);
        for (Literal output : part.circuit.outputs) {
            Block block =
                freeze(winner->bdd(), winner->edge(output), slots, is_increasing(part.circuit, leaves, output));
            if (is_top) {
                diagrams.emplace_back(circuit.variables, modules, std::move(block));
            } else {
                signs.push_back((block.root > 1 ? 0 : 2) | (block.root & 1));
                block.root &= ~1u;
                modules->push_back(std::move(block));
            }
        }
    }
    return diagrams;
}

Diagram build_in_order(const Circuit& circuit, const Vector<u32>& order) {
    if (invert_order(order).size() != circuit.variables) throw std::invalid_argument("the order leaves variables out");
    const Circuit simple = simplify(circuit, {});
    return run_deep(circuit.variables, [&] {
        Attempt attempt(simple, {Vector<Edge>(circuit.variables), {}, 0}, order);
        attempt.advance(std::numeric_limits<u64>::max());
        return Diagram(freeze(attempt.bdd(), attempt.edge(simple.outputs[0]), order));
    });
}

Diagram build_within(const Circuit& circuit, const Vector<u32>& costs, u32 allowance) {
    if (costs.size() != circuit.variables) throw std::invalid_argument("each variable needs a cost");
    Settings too_costly;
    for (u32 variable = 0; variable < costs.size(); ++variable)
        if (costs[variable] > allowance) too_costly.emplace_back(variable, false);
    const Circuit simple = simplify(circuit, too_costly);
    const auto winner = race(simple, {Vector<Edge>(circuit.variables), costs, allowance});
    Vector<u32> slots = winner->order();
    add_unused(slots, simple);
    return Diagram(freeze(winner->bdd(), winner->edge(simple.outputs[0]), std::move(slots)));
}

}  // namespace kernel
