#include "ranking.hpp"

#include "family.hpp"

namespace kernel {
namespace {

// The cost of a probability of 0: beyond any sum of real costs, yet finite, since such paths are listed too.
constexpr double kImpossible = 1e12;

double cost_of(double probability) { return probability > 0 ? -std::log2(probability) : kImpossible; }

}  // namespace

Ranking::Ranking(const Diagram& diagram, const Chances& chances)
    : flat_(flatten(diagram)),
      suppressed_(false),
      weights_(chances.weights(diagram, [](double p, bool) { return p; })) {
    prepare();
}

Ranking::Ranking(const Family& family, const Vector<double>& weights)
    : flat_(flatten(family)),
      suppressed_(true),
      weights_(Chances{weights, Vector<double>(weights.size(), 1)}.weights(family, [](double p, bool) { return p; })) {
    prepare();
}

void Ranking::prepare() {
    const Block& block = *flat_.top;
    // Costs are counted from each variable's likelier value, so that a skipped level costs nothing.
    for (u32 variable : block.slots) {
        const double yes = cost_of(weights_[variable].yes), no = cost_of(weights_[variable].no);
        costs_.push_back({yes - std::min(yes, no), no - std::min(yes, no)});
    }
    best_.assign(2 * block.nodes.size(), kInfinity);
    best_[1] = 0;
    Pacer pacer;
    for (Edge edge = 2; edge < best_.size(); edge += suppressed_ ? 2 : 1, pacer.step())
        best_[edge] = std::min(least_cost(edge, block.level(edge), false), least_cost(edge, block.level(edge), true));
    if (!flat_.top_root) return;
    paths_.push_back({best_[flat_.top_root], {0, kBottom}, 0});
    queue_.emplace_back(0.0, 0);
}

double Ranking::least_cost(Edge edge, u32 level, bool high) const {
    const Block& block = *flat_.top;
    if (block.level(edge) == level) edge = high ? block.high(edge) : block.low(edge);
    return (high ? costs_[level].yes : costs_[level].no) + best_[edge];
}

// Calls visit(level, value taken, what the other value would lose) at each choice along a path.
template <class Visit>
void Ranking::follow(std::size_t path, Visit&& visit) const {
    const Block& block = *flat_.top;
    Vector<u32> detours;
    for (; path; path = paths_[path].parent) detours.push_back(paths_[path].last.level);
    Edge edge = flat_.top_root;
    for (u32 level = 0; (level = suppressed_ ? block.level(edge) : level) < block.levels(); ++level) {
        const double if_low = least_cost(edge, level, false), if_high = least_cost(edge, level, true);
        bool high = suppressed_ ? if_high <= if_low : if_high < if_low;
        if (!detours.empty() && detours.back() == level) {
            high = !high;
            detours.pop_back();
        }
        visit(level, high, std::fabs(if_high - if_low));
        if (block.level(edge) == level) edge = high ? block.high(edge) : block.low(edge);
    }
}

// The path that adds to `path` its cheapest detour beyond `after`, below those it already has.
std::optional<Ranking::Path> Ranking::branch(std::size_t path, Detour after) const {
    std::optional<Path> found;
    follow(path, [&](u32 level, bool, double loss) {
        const Detour detour{loss, level};
        if (loss == kInfinity || (path && level <= paths_[path].last.level) || !(after < detour)) return;
        if (!found || detour < found->last) found = Path{paths_[path].cost + loss, detour, path};
    });
    return found;
}

std::optional<Ranking::Item> Ranking::next() {
    if (queue_.empty()) return std::nullopt;
    const std::size_t path = queue_.front().second;
    Item item;
    Scaled probability = 1;
    follow(path, [&](u32 level, bool high, double) {
        const u32 variable = flat_.top->slots[level];
        probability = probability * (high ? weights_[variable].yes : weights_[variable].no);
        if (high) item.variables.push_back(variable);
    });
    item.probability = probability.value();
    std::sort(item.variables.begin(), item.variables.end());
    const std::optional<Path> successors[] = {path ? branch(paths_[path].parent, paths_[path].last) : std::nullopt,
                                              branch(path, {-1, 0})};
    if (paths_.capacity() < paths_.size() + 2) paths_.reserve(2 * paths_.size() + 2);
    if (queue_.capacity() < queue_.size() + 2) queue_.reserve(2 * queue_.size() + 2);
    std::pop_heap(queue_.begin(), queue_.end(), std::greater<>());
    queue_.pop_back();
    for (const std::optional<Path>& successor : successors) {
        if (!successor) continue;
        queue_.emplace_back(successor->cost, paths_.size());
        std::push_heap(queue_.begin(), queue_.end(), std::greater<>());
        paths_.push_back(*successor);
    }
    return item;
}

}  // namespace kernel
