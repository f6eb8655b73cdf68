#include "family.hpp"

#include <map>

#include "fold.hpp"

namespace kernel {
namespace {

// Multiplies by the weight of a variable, where that can be done in place.
template <class Number>
bool raise_degree(Number&) {
    return false;
}

template <class Number>
bool raise_degree(Polynomial<Number>& sizes) {
    ++sizes.lowest;
    return true;
}

template <class Number>
Number sum_over_sets(const Family& family, Vector<Number> weights, const Number& one) {
    Pacer pacer;
    const Number none{};
    for (u32 index = 0; index < family.blocks(); ++index) {
        const Block& block = family.block(index);
        Pool<Number> pool(block);
        pool.create(0) = one;
        auto under = [&](Edge edge) -> const Number& { return edge ? pool[edge] : none; };
        for (std::size_t i = 1; i < block.nodes.size(); ++i) {
            const Node& node = block.nodes[i];
            Number& sum = pool.create(i);
            const u32 slot = block.slots[node.level];
            // A child that no other parent needs gives up its storage, which spares copying a long polynomial.
            if (slot < family.variables && pool.is_last_use(node.high) && raise_degree(pool[node.high])) {
                std::swap(sum, pool[node.high]);
                add_product(sum, one, under(node.low));
            } else {
                if (node.low && pool.is_last_use(node.low))
                    std::swap(sum, pool[node.low]);
                else
                    sum = under(node.low);
                add_product(sum, weights[slot], under(node.high));
            }
            pacer.step(bulk(sum));
            pool.used(node.low);
            pool.used(node.high);
        }
        for (u32 slot : block.slots) weights[slot] = Number{};
        weights.push_back(under(family.root(index)));
    }
    return std::move(weights.back());
}

template <class Number>
Polynomial<Number> sizes(const Family& family) {
    const Polynomial<Number> one(Number(1), 0, family.variables), raised(Number(1), 1, family.variables);
    return sum_over_sets(family, Vector<Polynomial<Number>>(family.variables, raised), one);
}

// Machine words wrap around, which does no harm as long as the total fits.
bool fits_a_word(const Family& family) { return weigh(family, Vector<double>(family.variables, 1)).log2() < 63; }

class Flattener {
public:
    explicit Flattener(const Family& family)
        : family_(family), positions_(family.positions()), done_(family.blocks()) {}

    // Each set of a block joined with each set of `tail`, together with the sets of `others`.
    Edge spread(u32 index, Edge tail, Edge others) {
        if (!tail) return others;
        const u64 key = u64{tail} << 32 | others;
        if (const auto known = done_[index].find(key); known != done_[index].end()) return known->second;
        const Block& block = family_.block(index);
        Vector<Edge> copies(block.nodes.size(), kNoEdge);
        const Edge result = copy(block, family_.root(index), tail, others, copies);
        return done_[index][key] = result;
    }

    Zdd zdd;

private:
    // `others` hold no variable of the block, so they hang from the end of the path of low edges.
    Edge copy(const Block& block, Edge edge, Edge tail, Edge others, Vector<Edge>& copies) {
        if (edge <= 1) return edge ? tail : others;
        if (!others && copies[edge >> 1] != kNoEdge) return copies[edge >> 1];
        pacer_.step();
        const Edge low = copy(block, block.low(edge), tail, others, copies);
        const Edge high = copy(block, block.high(edge), tail, 0, copies);
        const u32 slot = block.slots[block.level(edge)];
        const Edge result = slot < family_.variables ? zdd.make(positions_[slot], low, high)
                                                     : spread(slot - family_.variables, high, low);
        if (!others) copies[edge >> 1] = result;
        return result;
    }

    const Family& family_;
    Vector<u32> positions_;
    Vector<HashMap<u64, Edge>> done_;
    Pacer pacer_;
};

// Filters by total cost. A result is remembered with the whole range of limits that give it.
class Threshold {
public:
    struct Result {
        Edge edge;
        double from, until;
    };

    Threshold(const Block& block, const Vector<double>& costs)
        : block_(block), costs_(costs), known_(block.nodes.size()) {
        for (std::size_t i = 1; i < block.nodes.size(); ++i) {
            const Node& node = block.nodes[i];
            const double least = cheapest_[node.high >> 1] + costs[block.slots[node.level]];
            cheapest_.push_back(node.low ? std::min(least, cheapest_[node.low >> 1]) : least);
        }
    }

    Result filter(Edge edge, double limit) {
        if (!edge) return {0, -kInfinity, kInfinity};
        if (limit < cheapest_[edge >> 1]) return {0, -kInfinity, cheapest_[edge >> 1]};
        if (edge == 1) return {1, 0, kInfinity};
        auto& known = known_[edge >> 1];
        if (const auto found = known.upper_bound(limit); found != known.end() && found->second.from <= limit)
            return found->second;
        pacer_.step();
        const u32 level = block_.level(edge);
        const double cost = costs_[block_.slots[level]];
        const Result low = filter(block_.low(edge), limit), high = filter(block_.high(edge), limit - cost);
        // Rounding may leave the limit a hair outside its own range; it must still be found next time.
        const Result result{zdd.make(level, low.edge, high.edge), std::min(limit, std::max(low.from, high.from + cost)),
                            std::max(std::nextafter(limit, kInfinity), std::min(low.until, high.until + cost))};
        return known[result.until] = result;
    }

    Zdd zdd;

private:
    using Ranges = std::map<double, Result, std::less<double>, Budgeted<std::pair<const double, Result>>>;
    const Block& block_;
    const Vector<double>& costs_;
    Vector<double> cheapest_{0};
    Vector<Ranges> known_;
    Pacer pacer_;
};

}  // namespace

Family flatten(const Family& family) {
    if (family.blocks() == 1) return family;
    return run_deep(family.depth(), [&] {
        Flattener flattener(family);
        const Edge root = flattener.spread(family.blocks() - 1, 1, 0);
        return Family(freeze(flattener.zdd, root, family.order()));
    });
}

Natural count(const Family& family) {
    if (fits_a_word(family)) return Natural(sum_over_sets<u64>(family, Vector<u64>(family.variables, 1), 1));
    return sum_over_sets(family, Vector<Natural>(family.variables, Natural(1)), Natural(1));
}

Polynomial<Natural> count_by_size(const Family& family) {
    if (!fits_a_word(family)) return sizes<Natural>(family);
    const Polynomial<u64> narrow = sizes<u64>(family);
    Polynomial<Natural> wide;
    wide.lowest = narrow.lowest;
    for (u64 term : narrow.terms) wide.terms.emplace_back(term);
    return wide;
}

Scaled weigh(const Family& family, const Vector<double>& weights) {
    if (weights.size() != family.variables) throw std::invalid_argument("each variable needs a weight");
    return sum_over_sets(family, Vector<Scaled>(weights.begin(), weights.end()), Scaled(1));
}

bool contains(const Family& family, const Vector<u32>& set) {
    Vector<char> touched(family.variables);
    for (u32 variable : set) touched.at(variable) = 1;
    for (u32 index = 0; index < family.blocks(); ++index) {
        const Block& block = family.block(index);
        Edge edge = family.root(index);
        bool any = false;
        for (u32 level = 0; level < block.levels(); ++level) {
            const bool wanted = touched[block.slots[level]];
            any |= wanted;
            if (block.level(edge) == level)
                edge = wanted ? block.high(edge) : block.low(edge);
            else if (wanted)
                return false;
        }
        if (edge != 1 && (any || index + 1 == family.blocks())) return false;
        touched.push_back(any);
    }
    return true;
}

// With a cost of -1 for a wanted variable and 1 for an unwanted one, only the right sets reach the least sum.
Family select(const Family& family, const Vector<u32>& present, const Vector<u32>& absent) {
    Vector<double> costs(family.variables);
    double limit = 0;
    for (u32 variable : present) limit -= 1 + std::exchange(costs.at(variable), -1.0);
    for (u32 variable : absent) costs.at(variable) = 1;
    return within(family, costs, limit);
}

Family within(const Family& family, const Vector<double>& costs, double limit) {
    if (costs.size() != family.variables) throw std::invalid_argument("each variable needs a cost");
    const Family flat = flatten(family);
    return run_deep(flat.depth(), [&] {
        Threshold threshold(*flat.top, costs);
        const Edge root = threshold.filter(flat.top_root, limit).edge;
        return Family(freeze(threshold.zdd, root, flat.top->slots));
    });
}

}  // namespace kernel
