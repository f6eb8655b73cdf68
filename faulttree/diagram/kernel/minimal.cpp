#include "minimal.hpp"

#include "bdd.hpp"

namespace kernel {
namespace {

// Rauzy's minimal solutions: those without the top slot, and those with it that include none of the former.
// `rest` is each slot's value when no variable has been changed from the base state.
Block minimal_block(const Block& block, Edge target, const Vector<char>& rest, bool dual) {
    // For a monotone function a set that includes one of the former equals it, which is cheaper to test.
    bool monotone = block.increasing;
    for (u32 slot : block.slots) monotone &= (rest[slot] != 0) == dual;
    Zdd zdd;
    Pacer pacer;
    Vector<Edge> families(2 * block.nodes.size(), kNoEdge);
    families[0] = 0;
    families[1] = 1;
    auto solve = [&](auto& again, Edge edge) -> Edge {
        if (families[edge] != kNoEdge) return families[edge];
        pacer.step();
        const u32 level = block.level(edge);
        const bool rests_true = rest[block.slots[level]];
        const Edge kept = again(again, rests_true ? block.high(edge) : block.low(edge));
        if (kept == 1) return families[edge] = 1;
        const Edge changed = again(again, rests_true ? block.low(edge) : block.high(edge));
        return families[edge] = zdd.make(level, kept, monotone ? zdd.minus(changed, kept) : zdd.without(changed, kept));
    };
    const Edge root = run_deep(block.levels(), [&] { return solve(solve, target); });
    return freeze(zdd, root, block.slots);
}

// Builds, for one slot at a time, "all the rest of some set with this slot is true".
class Closures {
public:
    Closures(const Block& sets, const Vector<Sides<Scaled>>& weights)
        : sets_(sets), weights_(weights), whole_(sets.nodes.size(), kNoEdge) {}

    Edge with(u32 level) {
        partial_.assign(sets_.nodes.size(), kNoEdge);
        return closure_with(sets_.root, level);
    }

    Scaled probability(Edge edge) {
        for (std::size_t i = sums_.size(); i <= edge >> 1; ++i) {
            const Node& node = bdd.nodes()[i];
            const Sides<Scaled>& weight = weights_[sets_.slots[node.level]];
            auto sum = [&](Edge side) {
                return weight.no * sums_[node.low >> 1][side] + weight.yes * sums_[node.high >> 1][node.high ^ side];
            };
            sums_.push_back({sum(0), sum(1)});
        }
        return sums_[edge >> 1][edge];
    }

    Bdd bdd;

private:
    Edge join(u32 level, Edge low, Edge high) { return bdd.make(level, low, bdd.either(low, high)); }

    Edge closure(Edge sets) {
        if (sets <= 1) return sets;
        Edge& known = whole_[sets >> 1];
        if (known == kNoEdge) {
            const Edge low = closure(sets_.low(sets));
            known = join(sets_.level(sets), low, closure(sets_.high(sets)));
        }
        return known;
    }

    Edge closure_with(Edge sets, u32 level) {
        if (sets_.level(sets) >= level) return sets_.level(sets) == level ? closure(sets_.high(sets)) : 0;
        Edge& known = partial_[sets >> 1];
        if (known == kNoEdge) {
            bdd.step();
            const Edge low = closure_with(sets_.low(sets), level);
            known = join(sets_.level(sets), low, closure_with(sets_.high(sets), level));
        }
        return known;
    }

    const Block& sets_;
    const Vector<Sides<Scaled>>& weights_;
    Vector<Edge> whole_, partial_;
    Vector<Sides<Scaled>> sums_{{0, 1}};
};

}  // namespace

// A minimal set changes a module by one of the module's own minimal sets or not at all, even with negation.
Family minimal_sets(const Diagram& diagram, bool dual) {
    const Vector<char> rest = evaluate(diagram, Vector<char>(diagram.variables, dual));
    const auto modules = std::make_shared<Vector<Block>>();
    for (u32 index = 0; index + 1 < diagram.blocks(); ++index) {
        const Edge changed = diagram.root(index) ^ static_cast<Edge>(rest[diagram.variables + index]);
        modules->push_back(minimal_block(diagram.block(index), changed, rest, dual));
    }
    return {diagram.variables, modules, minimal_block(*diagram.top, diagram.top_root ^ Edge{dual}, rest, dual)};
}

// The primes of f are those of f0 & f1, and each other prime of f0 or f1 with its literal.
Family prime_implicants(const Diagram& diagram) {
    const Diagram flat = flatten(diagram);
    Vector<u32> literals;
    for (u32 variable : flat.top->slots) literals.insert(literals.end(), {2 * variable, 2 * variable + 1});
    return run_deep(literals.size(), [&] {
        Bdd bdd;
        Zdd zdd;
        Pacer pacer;
        Vector<Edge> known{0, 1};
        auto primes = [&](auto& again, Edge f) -> Edge {
            if (f >= known.size()) known.resize(2 * bdd.nodes().size(), kNoEdge);
            if (known[f] != kNoEdge) return known[f];
            pacer.step();
            const u32 level = bdd.level(f);
            const Edge f0 = bdd.low(f, level), f1 = bdd.high(f, level);
            const Edge common = again(again, bdd.both(f0, f1));
            const Edge if_false = zdd.minus(again(again, f0), common), if_true = zdd.minus(again(again, f1), common);
            return known[f] = zdd.make(2 * level, zdd.make(2 * level + 1, common, if_false), if_true);
        };
        const Edge root = primes(primes, bdd.adopt(flat.top->nodes, flat.top_root));
        return Family(freeze(zdd, root, literals));
    });
}

// In a monotone function the event splits into one independent factor for each enclosing module.
// Otherwise a minimal set can occur while the function is false, so the flat diagram is joined in.
Vector<double> coverage(const Diagram& given, const Chances& chances, u64 effort) {
    const bool monotone = is_monotone(given);
    const Diagram diagram = monotone ? given : flatten(given);
    const Family family = minimal_sets(diagram, false);
    auto weights = chances.weights(diagram, [](double p, bool) { return Scaled(p); });
    all_sums(diagram, weights);
    Vector<double> shares(diagram.variables, std::numeric_limits<double>::quiet_NaN());
    if (weights.back().yes.is_zero()) return shares;
    Vector<Scaled> factors(weights.size());
    Vector<char> reached(weights.size());
    factors.back() = Scaled(1) / weights.back().yes;
    reached.back() = 1;
    for (u32 index = diagram.blocks(); index-- > 0;) {
        if (!reached[diagram.variables + index]) continue;
        const Block& sets = family.block(index);
        run_tasks(sets.levels(), 1, 1, [&](std::size_t) {
            Closures closures(sets, weights);
            Bdd& bdd = closures.bdd;
            const Edge function = monotone ? 1 : bdd.adopt(diagram.top->nodes, diagram.top_root);
            // Small modules are always finished, whatever a large block above them has spent.
            bdd.allow(bdd.steps() + std::max<u64>(effort, 100000));
            try {
                for (u32 level = 0; level < sets.levels(); ++level) {
                    const u32 slot = sets.slots[level];
                    Edge occurs = closures.with(level);
                    if (!monotone) occurs = bdd.both(bdd.both(occurs, bdd.variable(level)), function);
                    factors[slot] = factors[diagram.variables + index] * closures.probability(occurs);
                    reached[slot] = 1;
                    if (slot < diagram.variables)
                        shares[slot] = (monotone ? factors[slot] * weights[slot].yes : factors[slot]).value();
                }
            } catch (const Paused&) {
                // The slots that were not reached stay NaN.
            }
            effort -= std::min(effort, bdd.steps());
        });
    }
    return shares;
}

}  // namespace kernel
