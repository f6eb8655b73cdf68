// Independent modules, found in linear time from the dates of a depth-first walk (Dutuit and Rauzy's test).
#include <algorithm>

#include "circuit.hpp"

namespace kernel {
namespace {

// Wider gates of independent inputs become balanced trees, so big counts are multiplied, not crawled.
constexpr std::size_t kWidest = 64;

struct Span {
    u32 first = std::numeric_limits<u32>::max(), last = 0;

    void include(Span other) {
        first = std::min(first, other.first);
        last = std::max(last, other.last);
    }
    bool within(Span other) const { return first > other.first && last < other.last; }
};

struct Dates {
    Vector<Span> inside;  // From entering a gate to leaving it.
    Vector<Span> reach;   // Every arrival at a node or at anything under it.
    Vector<char> module;

    explicit Dates(const Circuit& circuit) : inside(circuit.nodes()), reach(circuit.nodes()), module(circuit.nodes()) {
        u32 date = 0;
        walk(
            circuit, [&](u32 node) { return circuit.gate(node).inputs; },
            [&](u32 node, bool first) {
                ++date;
                reach[node].include({date, date});
                if (first) inside[node].first = date;
            },
            [&](u32 node) { inside[node].last = ++date; });
        for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
            if (!inside[node].last) continue;
            Span below;
            for (Literal input : circuit.gate(node).inputs) below.include(reach[input >> 1]);
            module[node] = below.within(inside[node]);
            reach[node].include(below);
        }
    }
};

Literal balanced(Circuit& circuit, Kind kind, Vector<Literal> inputs) {
    while (inputs.size() > kWidest) {
        Vector<Literal> fewer;
        for (std::size_t at = 0; at < inputs.size(); at += kWidest) {
            const Literal* first = inputs.data() + at;
            fewer.push_back(balanced(circuit, kind, {first, first + std::min(kWidest, inputs.size() - at)}));
        }
        inputs.swap(fewer);
    }
    return inputs.size() == 1 ? inputs[0] : circuit.add({kind, 0, std::move(inputs)});
}

// Gives the inputs of a gate that are independent of everything else a gate of their own.
Circuit gather(const Circuit& circuit) {
    const Dates dates(circuit);
    Circuit fresh{circuit.variables, {}, {}};
    Vector<Literal> images(circuit.nodes());
    for (u32 node = 1; node <= circuit.variables; ++node) images[node] = 2 * node;
    auto image = [&](Literal literal) { return images[literal >> 1] ^ (literal & 1); };
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
        if (!dates.inside[node].last) continue;
        Gate gate = circuit.gate(node);
        if (gate.kind == Kind::AtLeast) {
            for (Literal& input : gate.inputs) input = image(input);
            images[node] = fresh.add(std::move(gate));
            continue;
        }
        auto reach = [&](u32 i) { return dates.reach[gate.inputs[i] >> 1]; };
        Vector<u32> by_date(gate.inputs.size());
        for (u32 i = 0; i < by_date.size(); ++i) by_date[i] = i;
        std::stable_sort(by_date.begin(), by_date.end(), [&](u32 a, u32 b) { return reach(a).first < reach(b).first; });
        Vector<Literal> independent;
        Vector<char> moved(by_date.size());
        for (std::size_t begin = 0, end = 0; begin < by_date.size(); begin = end) {
            Span span = reach(by_date[begin]);
            while (end < by_date.size() && reach(by_date[end]).first <= span.last) span.include(reach(by_date[end++]));
            if (!span.within(dates.inside[node])) continue;
            std::sort(by_date.data() + begin, by_date.data() + end);
            Vector<Literal> team;
            for (std::size_t at = begin; at < end; ++at) {
                team.push_back(image(gate.inputs[by_date[at]]));
                moved[by_date[at]] = 1;
            }
            independent.push_back(team.size() == 1 ? team[0] : fresh.add({gate.kind, 0, std::move(team)}));
        }
        Vector<Literal> inputs;
        for (u32 i = 0; i < moved.size(); ++i) {
            if (!moved[i]) inputs.push_back(image(gate.inputs[i]));
            if (moved[i] && !independent.empty())
                inputs.push_back(balanced(fresh, gate.kind, std::exchange(independent, {})));
        }
        images[node] = inputs.size() == 1 ? inputs[0] : fresh.add({gate.kind, 0, std::move(inputs)});
    }
    for (Literal output : circuit.outputs) fresh.outputs.push_back(image(output));
    return fresh;
}

}  // namespace

Vector<Part> split(const Circuit& simplified) {
    const Circuit circuit = gather(simplified);
    const Dates dates(circuit);
    Vector<Part> parts;
    Vector<u32> slots(circuit.nodes(), std::numeric_limits<u32>::max()), locals(circuit.nodes());
    Vector<char> claimed(circuit.nodes());
    for (u32 node = 1; node <= circuit.variables; ++node) slots[node] = node - 1;
    auto is_leaf = [&](u32 node) { return slots[node] != std::numeric_limits<u32>::max(); };

    // Takes what lies under `outputs`, down to the variables and the parts cut out before.
    auto cut_out = [&](const Vector<Literal>& outputs) {
        Vector<u32> leaves, gates;
        for (Vector<Literal> pending = outputs; !pending.empty();) {
            const u32 node = pending.back() >> 1;
            pending.pop_back();
            if (!node || std::exchange(claimed[node], char{1})) continue;
            (is_leaf(node) ? leaves : gates).push_back(node);
            if (!is_leaf(node))
                pending.insert(pending.end(), circuit.gate(node).inputs.begin(), circuit.gate(node).inputs.end());
        }
        std::sort(leaves.begin(), leaves.end());
        std::sort(gates.begin(), gates.end());
        Part part;
        for (u32 node : leaves) {
            part.slots.push_back(slots[node]);
            locals[node] = 2 * ++part.circuit.variables;
        }
        auto local = [&](Literal literal) { return locals[literal >> 1] ^ (literal & 1); };
        for (u32 node : gates) {
            Gate gate = circuit.gate(node);
            for (Literal& input : gate.inputs) input = local(input);
            locals[node] = part.circuit.add(std::move(gate));
        }
        for (Literal output : outputs) part.circuit.outputs.push_back(local(output));
        parts.push_back(std::move(part));
    };

    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
        if (!dates.module[node]) continue;
        cut_out({2 * node});
        slots[node] = circuit.variables + size32(parts) - 1;
        claimed[node] = 0;
    }
    cut_out(circuit.outputs);
    return parts;
}

}  // namespace kernel
