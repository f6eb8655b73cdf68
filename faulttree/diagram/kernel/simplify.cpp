// Constant folding, merging of like gates, absorption, factoring and grouping.
#include <algorithm>

#include "circuit.hpp"
#include "store.hpp"

namespace kernel {
namespace {

constexpr int kMostRounds = 8;

// Builds a circuit in which trivial gates are folded away and equal gates are one.
class Rewriter {
public:
    explicit Rewriter(const Circuit& old) : old_(old), images_(old.nodes()) {
        fresh.variables = old.variables;
        for (u32 node = 1; node <= old.variables; ++node) images_[node] = 2 * node;
    }

    Literal image(Literal literal) const { return images_[literal >> 1] ^ (literal & 1); }
    void set(u32 node, Literal literal) { images_[node] = literal; }

    Vector<Literal> images(Vector<Literal> literals) const {
        for (Literal& literal : literals) literal = image(literal);
        return literals;
    }

    // Rewrites every gate in use; conjunction(node) gives the image of an And.
    template <class Conjunction>
    Circuit run(const Vector<u32>& fan_outs, Conjunction&& conjunction) {
        Pacer pacer;
        for (u32 node = old_.first_gate(); node < old_.nodes(); ++node) {
            if (!fan_outs[node]) continue;
            const Gate& gate = old_.gate(node);
            pacer.step(gate.inputs.size());
            switch (gate.kind) {
                case Kind::And: set(node, conjunction(node)); break;
                case Kind::Or: set(node, any(images(gate.inputs))); break;
                case Kind::Xor: set(node, parity(images(gate.inputs))); break;
                case Kind::AtLeast: set(node, vote(gate.k, images(gate.inputs))); break;
            }
        }
        fresh.outputs = images(old_.outputs);
        return std::move(fresh);
    }

    Literal all(const Vector<Literal>& inputs) {
        Vector<Literal> kept;
        ++stamp_;
        stamps_.resize(2 * fresh.nodes());
        for (Literal input : inputs) {
            if (input == 0 || stamps_[input ^ 1] == stamp_) return 0;
            if (input != 1 && stamps_[input] != stamp_) kept.push_back(input);
            stamps_[input] = stamp_;
        }
        if (kept.size() <= 1) return kept.empty() ? 1 : kept[0];
        return intern({Kind::And, 0, std::move(kept)});
    }

    Literal any(Vector<Literal> inputs) {
        for (Literal& input : inputs) input ^= 1;
        return all(inputs) ^ 1;
    }

    Circuit fresh;

private:
    Literal parity(const Vector<Literal>& inputs) {
        Vector<Literal> kept;
        Literal flip = 0;
        for (Literal input : inputs) {
            flip ^= input & 1;
            if (input > 1) kept.push_back(input & ~1u);
        }
        if (kept.size() <= 1) return (kept.empty() ? 0 : kept[0]) ^ flip;
        return intern({Kind::Xor, 0, std::move(kept)}) ^ flip;
    }

    Literal vote(u32 k, const Vector<Literal>& inputs) {
        Vector<Literal> kept;
        for (Literal input : inputs) {
            if (input > 1) kept.push_back(input);
            if (input == 1 && k) --k;
        }
        if (k == 0 || k > kept.size()) return k == 0;
        if (k == 1) return any(std::move(kept));
        if (k == kept.size()) return all(kept);
        return intern({Kind::AtLeast, k, std::move(kept)});
    }

    // Inputs keep the order in which they were written, which variable orders draw on.
    Literal intern(Gate gate) {
        u32 hash = hash3(gate.k, static_cast<u32>(gate.kind), 0);
        for (Literal input : gate.inputs) hash += hash3(input, input * input, 1);
        if (2 * fresh.gates.size() >= known_.size()) grow();
        Known& entry = find(hash, [&](Literal literal) { return alike(fresh.gate(literal >> 1), gate); });
        if (!entry.literal) entry = {hash, fresh.add(std::move(gate))};
        return entry.literal;
    }

    static bool alike(Gate a, Gate b) {
        std::sort(a.inputs.begin(), a.inputs.end());
        std::sort(b.inputs.begin(), b.inputs.end());
        return a.kind == b.kind && a.k == b.k && a.inputs == b.inputs;
    }

    // One flat table: a map's many small blocks would scatter the heap, and slow down large circuits.
    struct Known {
        u32 hash;
        Literal literal;  // 0 where vacant.
    };

    template <class Matches>
    Known& find(u32 hash, Matches&& matches) {
        for (std::size_t at = u64{hash3(hash, 0, 0)} * known_.size() >> 32;; at = at + 1 < known_.size() ? at + 1 : 0)
            if (!known_[at].literal || (known_[at].hash == hash && matches(known_[at].literal))) return known_[at];
    }

    void grow() {
        const std::size_t size = 2 * std::max(known_.size(), old_.gates.size() + 1);
        for (const Known& entry : std::exchange(known_, Vector<Known>(size)))
            if (entry.literal) find(entry.hash, [](Literal) { return false; }) = entry;
    }

    const Circuit& old_;
    Vector<Literal> images_;
    Vector<Known> known_;
    Vector<u32> stamps_;
    u32 stamp_ = 0;
};

Circuit fold(const Circuit& circuit, const Settings& fixed) {
    Rewriter rewriter(circuit);
    for (const auto& [variable, value] : fixed) rewriter.set(variable + 1, value);
    return rewriter.run(circuit.fan_outs(),
                        [&](u32 node) { return rewriter.all(rewriter.images(circuit.gate(node).inputs)); });
}

// a & (b & c) becomes a & b & c where nothing else uses the inner gate.
Circuit merge(const Circuit& circuit) {
    const Vector<u32> fan_outs = circuit.fan_outs();
    auto dissolves = [&](Literal input) {
        return !(input & 1) && fan_outs[input >> 1] == 1 && circuit.is_and(input >> 1);
    };
    Vector<u32> remaining = fan_outs;
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node)
        if (fan_outs[node] && circuit.is_and(node))
            for (Literal input : circuit.gate(node).inputs)
                if (dissolves(input)) remaining[input >> 1] = 0;
    Rewriter rewriter(circuit);
    return rewriter.run(remaining, [&](u32 node) {
        const Vector<Literal>& own = circuit.gate(node).inputs;
        Vector<Literal> inputs, pending(own.rbegin(), own.rend());
        while (!pending.empty()) {
            const Literal input = pending.back();
            pending.pop_back();
            if (dissolves(input)) {
                const Vector<Literal>& inner = circuit.gate(input >> 1).inputs;
                pending.insert(pending.end(), inner.rbegin(), inner.rend());
            } else {
                inputs.push_back(rewriter.image(input));
            }
        }
        return rewriter.all(inputs);
    });
}

// Inputs that always stand together get a gate of their own, which is built once and is often a module.
Circuit group(const Circuit& circuit) {
    const Vector<u32> fan_outs = circuit.fan_outs();
    // All literals start in one team, and each gate splits its inputs off from their teams.
    Vector<u32> teams(2 * circuit.nodes()), parents(teams.size());
    Vector<std::pair<u32, u32>> splits(1);  // For each team, the last gate to split it and the new team.
    for (u32 node = circuit.first_gate(); node < circuit.nodes(); ++node) {
        if (!fan_outs[node] || !circuit.is_and(node)) continue;
        for (Literal input : circuit.gate(node).inputs) {
            if (splits[teams[input]].first != node) {
                splits[teams[input]] = {node, size32(splits)};
                splits.emplace_back();
            }
            teams[input] = splits[teams[input]].second;
            ++parents[input];
        }
    }
    for (Literal literal = 0; literal < teams.size(); ++literal)
        if (parents[literal] < 2) teams[literal] = kBottom;
    Rewriter rewriter(circuit);
    Vector<Vector<Literal>> members(splits.size());
    return rewriter.run(fan_outs, [&](u32 node) {
        const Vector<Literal>& own = circuit.gate(node).inputs;
        for (Literal input : own)
            if (teams[input] != kBottom) members[teams[input]].push_back(rewriter.image(input));
        Vector<Literal> inputs;
        for (Literal input : own) {
            if (teams[input] == kBottom) {
                inputs.push_back(rewriter.image(input));
            } else {
                inputs.push_back(rewriter.all(members[teams[input]]));
                members[teams[input]].clear();
            }
        }
        return rewriter.all(inputs);
    });
}

// a & (a | b) becomes a, and (a | b) & (a | c) becomes a | b & c; by duality the same for the other gate.
Circuit factor(const Circuit& circuit) {
    const Vector<u32> fan_outs = circuit.fan_outs();
    Rewriter rewriter(circuit);
    Vector<u32> asserted(2 * circuit.nodes());
    return rewriter.run(fan_outs, [&](u32 node) {
        const Vector<Literal>& own = circuit.gate(node).inputs;
        for (Literal input : own) asserted[input] = node;
        // A clause is a negated And. Those that only this gate uses are opened.
        Vector<Literal> inputs;
        Vector<Vector<Literal>> clauses;
        Vector<std::size_t> places;
        for (Literal input : own) {
            if (input & 1 && circuit.is_and(input >> 1)) {
                const Vector<Literal>& inner = circuit.gate(input >> 1).inputs;
                if (std::any_of(inner.begin(), inner.end(), [&](Literal x) { return asserted[x ^ 1] == node; }))
                    continue;
                if (fan_outs[input >> 1] == 1) {
                    clauses.emplace_back();
                    for (Literal x : inner)
                        if (asserted[x] != node) clauses.back().push_back(rewriter.image(x));
                    places.push_back(inputs.size());
                    inputs.push_back(1);
                    continue;
                }
            }
            inputs.push_back(rewriter.image(input));
        }
        HashMap<Literal, Vector<u32>> holders;
        Vector<Literal> common;
        for (u32 i = 0; i < clauses.size(); ++i)
            for (Literal x : clauses[i]) {
                Vector<u32>& list = holders[x];
                if (!list.empty() && list.back() == i) continue;
                list.push_back(i);
                if (list.size() == 2) common.push_back(x);
            }
        std::stable_sort(common.begin(), common.end(),
                         [&](Literal a, Literal b) { return holders[a].size() > holders[b].size(); });
        Vector<char> taken(clauses.size());
        for (Literal x : common) {
            Vector<u32>& list = holders[x];
            list.erase(std::remove_if(list.begin(), list.end(), [&](u32 i) { return taken[i]; }), list.end());
            if (list.size() < 2) continue;
            Vector<Literal> rests;
            for (u32 i : list) {
                taken[i] = 1;
                clauses[i].erase(std::remove(clauses[i].begin(), clauses[i].end(), x), clauses[i].end());
                rests.push_back(rewriter.all(clauses[i]));
            }
            inputs[places[list[0]]] = rewriter.all({x, rewriter.any(std::move(rests))}) ^ 1;
        }
        for (u32 i = 0; i < clauses.size(); ++i)
            if (!taken[i]) inputs[places[i]] = rewriter.all(clauses[i]) ^ 1;
        return rewriter.all(inputs);
    });
}

std::size_t wires(const Circuit& circuit) {
    std::size_t total = 0;
    for (u32 count : circuit.fan_outs()) total += count;
    return total;
}

}  // namespace

Vector<u32> Circuit::fan_outs() const {
    Vector<u32> counts(nodes());
    for (Literal output : outputs) ++counts[output >> 1];
    for (u32 node = nodes(); node-- > first_gate();)
        if (counts[node])
            for (Literal input : gate(node).inputs) ++counts[input >> 1];
    return counts;
}

Circuit simplify(const Circuit& circuit, const Settings& fixed) {
    Circuit best = merge(fold(circuit, fixed));
    for (int round = 0; round < kMostRounds; ++round) {
        const std::size_t before = wires(best);
        best = merge(fold(use_context(std::move(best)), {}));
        best = merge(factor(merge(group(best))));
        if (wires(best) == before) break;
    }
    return best;
}

}  // namespace kernel
