// Vertices are placed one by one, and each brings its edges to those already placed. The frontier is the
// placed vertices that still have an unplaced neighbour. States grow exponentially with its width, so
// several cheap orders compete, and a beam search joins them when the best is still wide.
#include "frontier_order.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <unordered_set>

namespace kernel {
namespace {

using Order = std::vector<u32>;
using Neighbours = std::vector<std::vector<u32>>;

constexpr double kGrowth = 3.0;      // states per further frontier vertex, roughly
constexpr double kOtherStart = 8.0;  // handicap of an order that ignores the preferred start
constexpr u32 kSampledStarts = 6;
constexpr double kCheapWidth = 5.0;  // below this a better order cannot repay the search
constexpr double kBeamEffort = 1e8;  // vertices and edges looked at in one beam search
constexpr std::size_t kWidestBeam = 1500;

double weight(double width) { return std::pow(kGrowth, std::min(width, 600.0)); }

double cost(const Neighbours& graph, const Order& order) {
    std::vector<u32> waiting(graph.size());
    std::vector<char> placed(graph.size());
    double total = 0, width = 0;
    for (u32 v : order) {
        placed[v] = 1;
        for (u32 u : graph[v]) {
            if (!placed[u])
                ++waiting[v];
            else if (--waiting[u] == 0)
                --width;
        }
        width += waiting[v] > 0;
        total += weight(width);
    }
    return total;
}

// Appends the vertices that `start` reaches, breadth first.
void spread(const Neighbours& graph, u32 start, std::vector<char>& seen, Order& order) {
    std::size_t next = order.size();
    order.push_back(start);
    seen[start] = 1;
    for (; next < order.size(); ++next)
        for (u32 u : graph[order[next]])
            if (!seen[u]) seen[u] = 1, order.push_back(u);
}

Order breadth_first(const Neighbours& graph, u32 start) {
    std::vector<char> seen(graph.size());
    Order order;
    spread(graph, start, seen, order);
    return order;
}

// Walks the breadth-first tree depth first, lightest branch first. In a tree, each vertex left waiting then
// has at least half of its branch still to come, so the width is logarithmic.
Order branch_by_branch(const Neighbours& graph, u32 start) {
    const Order wave = breadth_first(graph, start);
    std::vector<u32> turn(graph.size()), sizes(graph.size(), 1);
    for (u32 i = 0; i < wave.size(); ++i) turn[wave[i]] = i;
    Neighbours children(graph.size());
    for (std::size_t i = wave.size(); i-- > 1;) {
        const u32 v = wave[i];
        const u32 parent =
            *std::min_element(graph[v].begin(), graph[v].end(), [&](u32 a, u32 b) { return turn[a] < turn[b]; });
        children[parent].push_back(v);
        sizes[parent] += sizes[v];
    }
    Order order, stack{start};
    while (!stack.empty()) {
        order.push_back(stack.back());
        stack.pop_back();
        Order& next = children[order.back()];
        std::stable_sort(next.begin(), next.end(), [&](u32 a, u32 b) { return sizes[a] > sizes[b]; });
        stack.insert(stack.end(), next.begin(), next.end());
    }
    return order;
}

// Always places the neighbour that widens the frontier least. Ties go to the one with most placed
// neighbours, then to the oldest candidate (a wave, for meshes) or the newest (a dive, for loops and chains).
Order greedy(const Neighbours& graph, u32 start, bool dive) {
    using Entry = std::tuple<std::int64_t, std::int64_t, std::int64_t, u32>;
    std::vector<std::int64_t> waiting(graph.size()), closes(graph.size()), age(graph.size());
    std::vector<char> placed(graph.size());
    for (std::size_t v = 0; v < graph.size(); ++v) waiting[v] = static_cast<std::int64_t>(graph[v].size());
    std::priority_queue<Entry, std::vector<Entry>, std::greater<Entry>> queue;
    std::int64_t clock = 0;
    // A vertex's priority only improves, so its stale entries surface after it is placed.
    auto offer = [&](u32 v) {
        if (dive || !age[v]) age[v] = dive ? --clock : ++clock;
        queue.emplace((waiting[v] > 0) - closes[v], waiting[v] - static_cast<std::int64_t>(graph[v].size()), age[v], v);
    };
    auto credit_last_neighbour = [&](u32 v) {
        for (u32 u : graph[v])
            if (!placed[u]) ++closes[u], offer(u);
    };
    Order order;
    for (offer(start); !queue.empty();) {
        u32 v = std::get<3>(queue.top());
        queue.pop();
        if (placed[v]) continue;
        placed[v] = 1;
        order.push_back(v);
        for (u32 u : graph[v]) {
            --waiting[u];
            if (!placed[u])
                offer(u);
            else if (waiting[u] == 1)
                credit_last_neighbour(u);
        }
        if (waiting[v] == 1) credit_last_neighbour(v);
    }
    return order;
}

u64 scramble(u64 x) {
    x = (x + 1) * 0x9E3779B97F4A7C15ull;
    x = (x ^ x >> 31) * 0xD6E8FEB86659FD93ull;
    return x ^ x >> 32;
}

// Keeps the `breadth` most promising beginnings at each length.
Order beam_search(const Neighbours& graph, std::size_t breadth, std::int64_t first) {
    struct Beginning {
        std::vector<int> waiting;  // unplaced neighbours of a placed vertex; -1 if it is unplaced
        Order frontier;
        u64 key;
        double cost;
    };
    struct Move {
        double promise, cost;
        u32 from, vertex;
    };
    const std::size_t size = graph.size();
    std::vector<Beginning> beam{{std::vector<int>(size, -1), {}, 0, 0}};
    std::vector<std::vector<Move>> history;
    std::vector<std::size_t> tried(size);
    std::size_t turn = 0;
    while (history.size() < size) {
        poll();
        std::vector<Move> moves;
        for (u32 from = 0; from < beam.size(); ++from) {
            const Beginning& old = beam[from];
            ++turn;
            auto consider = [&](u32 v) {
                if (old.waiting[v] >= 0 || std::exchange(tried[v], turn) == turn) return;
                double width = static_cast<double>(old.frontier.size());
                bool stays = false;
                for (u32 u : graph[v]) stays |= old.waiting[u] < 0, width -= old.waiting[u] == 1;
                const double step = weight(width + stays);
                moves.push_back({old.cost + 8 * step, old.cost + step, from, v});
            };
            for (u32 u : old.frontier)
                for (u32 v : graph[u]) consider(v);
            for (u32 v = 0; history.empty() && v < size; ++v)
                if (first < 0 || v == first) consider(v);
        }
        std::stable_sort(moves.begin(), moves.end(), [](auto& a, auto& b) { return a.promise < b.promise; });
        std::vector<Beginning> next;
        std::unordered_set<u64> seen;
        history.emplace_back();
        for (const Move& move : moves) {
            const Beginning& old = beam[move.from];
            const u64 key = old.key ^ scramble(move.vertex);
            if (!seen.insert(key).second) continue;
            Beginning grown{old.waiting, {}, key, move.cost};
            grown.waiting[move.vertex] = 0;
            for (u32 u : graph[move.vertex]) {
                if (grown.waiting[u] < 0)
                    ++grown.waiting[move.vertex];
                else
                    --grown.waiting[u];
            }
            for (u32 u : old.frontier)
                if (grown.waiting[u]) grown.frontier.push_back(u);
            if (grown.waiting[move.vertex]) grown.frontier.push_back(move.vertex);
            next.push_back(std::move(grown));
            history.back().push_back(move);
            if (next.size() == breadth) break;
        }
        beam = std::move(next);
    }
    Order order(size);
    for (std::size_t place = size, at = 0; place-- > 0; at = history[place][at].from)
        order[place] = history[place][at].vertex;
    return order;
}

Order order_connected(const Neighbours& graph, std::int64_t first) {
    const std::size_t size = graph.size();
    Order best;
    double least = HUGE_VAL;
    auto enter = [&](Order order) {
        poll();
        const double price = cost(graph, order) * (first < 0 || order[0] == first ? 1 : kOtherStart);
        if (price < least) least = price, best = std::move(order);
    };
    Order starts{breadth_first(graph, 0).back()};
    starts.push_back(breadth_first(graph, starts[0]).back());
    if (first >= 0) starts.push_back(static_cast<u32>(first));
    for (u32 i = 0; i < kSampledStarts; ++i) starts.push_back(static_cast<u32>(scramble(i) % size));
    std::sort(starts.begin(), starts.end());
    starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
    for (u32 start : starts) {
        enter(breadth_first(graph, start));
        enter(branch_by_branch(graph, start));
        enter(greedy(graph, start, false));
        enter(greedy(graph, start, true));
    }
    const double count = static_cast<double>(size);
    double links = 0;
    for (const auto& around : graph) links += static_cast<double>(around.size());
    const double breadth = std::min(kBeamEffort / (count * (count + links)), least / count / 10);
    if (least > count * weight(kCheapWidth) && breadth >= 2) {
        Order found = beam_search(graph, std::min(static_cast<std::size_t>(breadth), kWidestBeam), first);
        enter(Order(found.rbegin(), found.rend()));
        enter(std::move(found));
    }
    return best;
}

// Each vertex's turn. Connected parts follow one another.
std::vector<u32> place_vertices(const Neighbours& graph, std::int64_t first) {
    std::vector<u32> place(graph.size()), local(graph.size());
    std::vector<char> seen(graph.size());
    u32 placed = 0;
    for (u32 start = 0; start < graph.size(); ++start) {
        if (seen[start] || graph[start].empty()) continue;
        Order members;  // numbered breadth first, so that neighbours lie close in memory
        spread(graph, start, seen, members);
        std::int64_t preferred = -1;
        for (u32 i = 0; i < members.size(); ++i) {
            local[members[i]] = i;
            if (members[i] == first) preferred = i;
        }
        Neighbours part(members.size());
        for (u32 v : members)
            for (u32 u : graph[v]) part[local[v]].push_back(local[u]);
        for (u32 v : order_connected(part, preferred)) place[members[v]] = placed++;
    }
    for (u32 v = 0; v < graph.size(); ++v)
        if (graph[v].empty()) place[v] = placed++;
    return place;
}

}  // namespace

std::vector<u32> sweep_order(u32 vertices, const std::vector<Ends>& edges, std::int64_t first) {
    Neighbours graph(vertices);
    for (auto [u, v] : edges)
        if (u != v) graph[u].push_back(v), graph[v].push_back(u);
    for (auto& around : graph) {
        std::sort(around.begin(), around.end());
        around.erase(std::unique(around.begin(), around.end()), around.end());
    }
    const std::vector<u32> place = place_vertices(graph, first);
    std::vector<u32> last = place;
    for (u32 v = 0; v < vertices; ++v)
        for (u32 u : graph[v]) last[v] = std::max(last[v], place[u]);

    // Among the edges that a vertex brings, those that finish an earlier vertex go first.
    std::vector<std::tuple<u32, bool, u32, u32>> keys;
    for (auto [early, late] : edges) {
        if (place[early] > place[late]) std::swap(early, late);
        keys.emplace_back(place[late], last[early] != place[late], place[early], static_cast<u32>(keys.size()));
    }
    std::sort(keys.begin(), keys.end());
    Order order;
    for (const auto& key : keys) order.push_back(std::get<3>(key));
    return order;
}

}  // namespace kernel
