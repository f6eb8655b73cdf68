#include "breadth.hpp"

#include <algorithm>

namespace kernel {
namespace {

constexpr std::size_t kAhead = 12;
constexpr std::size_t kMostAsked = std::size_t{1} << 30;

}  // namespace

Conjunction::Conjunction(Bdd& bdd, Edge f, Edge g, u32 levels) : bdd_(bdd), levels_(levels), root_(ask(f, g)) {}

Conjunction::Link Conjunction::ask(Edge f, Edge g) {
    if (const Edge plain = settle(f, g); plain != kNoEdge) return {kBottom, plain};
    const u32 top = std::min(bdd_.level(f), bdd_.level(g));
    Vector<Pair>& asked = levels_[top].asked;
    if (asked.size() == kMostAsked) throw Exhausted("nodes");
    asked.push_back({f, g});
    return {top, size32(asked) - 1};
}

// Makes one task of all equal pairs.
void Conjunction::gather(Level& level) {
    const Vector<Pair> asked = std::move(level.asked);
    Vector<u32> firsts(2 * asked.size(), kBottom);
    auto home = [&](const Pair& pair) { return u64{hash3(pair.f, pair.g, 0)} * firsts.size() >> 32; };
    level.answers.resize(asked.size());
    u32 count = 0;
    for (u32 i = 0; i < asked.size(); ++i, pacer_.step()) {
        if (i + kAhead < asked.size()) fetch(&firsts[home(asked[i + kAhead])]);
        const Pair pair = asked[i];
        std::size_t at = home(pair);
        while (firsts[at] != kBottom && (asked[firsts[at]].f != pair.f || asked[firsts[at]].g != pair.g))
            at = at + 1 < firsts.size() ? at + 1 : 0;
        if (firsts[at] == kBottom) firsts[at] = i;
        level.answers[i] = firsts[at] == i ? count++ : level.answers[firsts[at]];
    }
    level.tasks.resize(count);
    for (u32 i = 0; i < asked.size(); ++i) level.tasks[level.answers[i]].pair = asked[i];
}

void Conjunction::expand(u32 level) {
    gather(levels_[level]);
    Vector<Task>& tasks = levels_[level].tasks;
    for (std::size_t i = 0; i < tasks.size(); ++i, pacer_.step()) {
        if (i + 2 * kAhead < tasks.size()) {
            const Pair &later = tasks[i + 2 * kAhead].pair, &soon = tasks[i + kAhead].pair;
            fetch(&bdd_.node(later.f)), fetch(&bdd_.node(later.g));
            for (Edge edge : {soon.f, soon.g})
                fetch(&bdd_.node(bdd_.low(edge, level))), fetch(&bdd_.node(bdd_.high(edge, level)));
        }
        const auto [f, g] = tasks[i].pair;
        tasks[i].low = ask(bdd_.low(f, level), bdd_.low(g, level));
        tasks[i].high = ask(bdd_.high(f, level), bdd_.high(g, level));
    }
    bdd_.charge(tasks.size());
}

void Conjunction::reduce(u32 level) {
    Vector<Task> tasks = std::move(levels_[level].tasks);
    for (Task& task : tasks) {
        for (Link* link : {&task.low, &task.high})
            if (link->level != kBottom) link->at = levels_[link->level].answers[link->at];
        pacer_.step();
    }
    Vector<Edge> results(tasks.size());
    for (std::size_t i = 0; i < tasks.size(); ++i, pacer_.step()) {
        if (i + kAhead < tasks.size()) {
            const Task& soon = tasks[i + kAhead];
            bdd_.expect(level, soon.low.at, soon.high.at);
            fetch(&bdd_.node(soon.pair.f)), fetch(&bdd_.node(soon.pair.g));
        }
        const Edge low = tasks[i].low.at, high = tasks[i].high.at;
        auto is = [&](Edge edge) { return bdd_.low(edge, level) == low && bdd_.high(edge, level) == high; };
        const auto [f, g] = tasks[i].pair;
        results[i] = is(f) ? f : is(g) ? g : bdd_.make(level, low, high);
    }
    for (u32& answer : levels_[level].answers) answer = results[answer];
}

Edge Conjunction::finish() {
    for (; next_ < levels_.size(); ++next_) {
        if (levels_[next_].asked.empty()) continue;
        if (bdd_.is_spent()) throw Paused{};
        expand(next_);
    }
    for (u32 level = next_; level-- > root_.level;) reduce(level);
    return levels_[root_.level].answers[root_.at];
}

}  // namespace kernel
