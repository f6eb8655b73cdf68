#include "sifting.hpp"

#include <algorithm>
#include <numeric>

namespace kernel {
namespace {

constexpr double kMostGrowth = 1.2;  // A level is moved no further once the size is this many times the best.

// A BDD whose neighbouring levels can trade places: it counts references and has a table for each row.
// A row is known by the level that it had at the start.
class Sifter {
public:
    Sifter(const Vector<Node>& nodes, const Vector<Edge>& roots, u32 levels) : rows_(levels), at_level(levels) {
        std::iota(at_level.begin(), at_level.end(), 0);
        cells_.push_back({kBottom, 0, 0, 0, 0});
        for (std::size_t i = 1; i < nodes.size(); ++i, pacer_.step())
            create(nodes[i].level, nodes[i].low, nodes[i].high);
        for (Edge root : roots) ++cells_[root >> 1].references;
    }

    void run(u64 effort) {
        Vector<u32> widest = at_level;
        std::stable_sort(widest.begin(), widest.end(), [&](u32 a, u32 b) { return rows_[a].count > rows_[b].count; });
        for (u32 row : widest)
            if (steps < effort && rows_[row].count > 1) settle(row);
    }

    void write(Bdd& bdd, Vector<Edge>& roots) {
        Vector<Edge> copies(cells_.size());
        auto copy = [&](Edge edge) { return copies[edge >> 1] ^ (edge & 1); };
        for (u32 level = size32(at_level); level-- > 0;)
            for (u32 index : rows_[at_level[level]].heads)
                for (; index; index = cells_[index].next, pacer_.step())
                    copies[index] = bdd.make(level, copy(cells_[index].low), copy(cells_[index].high));
        for (Edge& root : roots) root = copy(root);
    }

private:
    struct Cell {
        u32 row;
        Edge low, high;
        u32 references, next;
    };
    struct Row {
        Vector<u32> heads = Vector<u32>(4);
        u32 count = 0;
    };

    u32& head(u32 row, Edge low, Edge high) {
        return rows_[row].heads[hash3(low, high, 0) & (rows_[row].heads.size() - 1)];
    }

    void link(u32 index) {
        Cell& cell = cells_[index];
        cell.next = std::exchange(head(cell.row, cell.low, cell.high), index);
        if (++rows_[cell.row].count > rows_[cell.row].heads.size()) rehash(cell.row, 2 * rows_[cell.row].heads.size());
    }

    void rehash(u32 row, std::size_t size) {
        for (u32 index : std::exchange(rows_[row].heads, Vector<u32>(size)))
            while (index) {
                Cell& cell = cells_[index];
                index = std::exchange(cell.next, std::exchange(head(row, cell.low, cell.high), index));
            }
    }

    u32 create(u32 row, Edge low, Edge high) {
        if (vacant_.empty()) {
            vacant_.push_back(size32(cells_));
            cells_.emplace_back();
        }
        const u32 index = vacant_.back();
        vacant_.pop_back();
        cells_[index] = {row, low, high, 0, 0};
        ++cells_[low >> 1].references;
        ++cells_[high >> 1].references;
        link(index);
        return index;
    }

    // Returns a new reference to the node.
    Edge acquire(u32 row, Edge low, Edge high) {
        if (low != high) {
            const Edge flip = low & 1;
            u32 index = head(row, low ^ flip, high ^ flip);
            while (index && (cells_[index].low != (low ^ flip) || cells_[index].high != (high ^ flip)))
                index = cells_[index].next;
            low = (index ? index : create(row, low ^ flip, high ^ flip)) << 1 | flip;
        }
        ++cells_[low >> 1].references;
        return low;
    }

    // In a trade, the children of a node that dies have already passed to new nodes, so they never die too.
    void release(Edge edge) {
        const u32 index = edge >> 1;
        Cell& cell = cells_[index];
        if (--cell.references || !index) return;
        u32* before = &head(cell.row, cell.low, cell.high);
        while (*before != index) before = &cells_[*before].next;
        *before = cell.next;
        --rows_[cell.row].count;
        --cells_[cell.low >> 1].references;
        --cells_[cell.high >> 1].references;
        vacant_.push_back(index);
    }

    // Trades a level with the one below. Every node keeps its index and its function.
    void trade(u32 level) {
        const u32 upper = at_level[level], lower = at_level[level + 1];
        std::swap(at_level[level], at_level[level + 1]);
        const u32 work = 1 + (rows_[lower].count ? rows_[upper].count : 0);
        steps += work;
        pacer_.step(work);
        if (!rows_[lower].count) return;
        auto tests_lower = [&](Edge edge) { return cells_[edge >> 1].row == lower; };
        moving_.clear();
        for (u32& first : rows_[upper].heads)
            for (u32* before = &first; *before;) {
                Cell& cell = cells_[*before];
                if (tests_lower(cell.low) || tests_lower(cell.high))
                    moving_.push_back(std::exchange(*before, cell.next));
                else
                    before = &cell.next;
            }
        rows_[upper].count -= size32(moving_);
        auto low = [&](Edge edge) { return tests_lower(edge) ? cells_[edge >> 1].low ^ (edge & 1) : edge; };
        auto high = [&](Edge edge) { return tests_lower(edge) ? cells_[edge >> 1].high ^ (edge & 1) : edge; };
        for (u32 index : moving_) {
            const Cell old = cells_[index];
            const Edge if_low = acquire(upper, low(old.low), low(old.high)),
                       if_high = acquire(upper, high(old.low), high(old.high));
            release(old.low);
            release(old.high);
            cells_[index] = {lower, if_low, if_high, old.references, 0};
            link(index);
        }
        for (u32 row : {upper, lower})
            if (const std::size_t size = rows_[row].heads.size(); size > 16 && rows_[row].count < size / 4)
                rehash(row, size / 2);
    }

    std::size_t size() const { return cells_.size() - vacant_.size(); }

    void settle(u32 row) {
        const u32 start = static_cast<u32>(std::find(at_level.begin(), at_level.end(), row) - at_level.begin());
        const u32 last = size32(at_level) - 1;
        u32 level = start, best_level = start;
        std::size_t best = size();
        auto toward = [&](u32 goal) { level < goal ? trade(level++) : trade(--level); };
        for (u32 end : {start > last / 2 ? last : 0, start > last / 2 ? 0 : last}) {
            while (level != start) toward(start);
            while (level != end && static_cast<double>(size()) <= kMostGrowth * static_cast<double>(best)) {
                toward(end);
                if (size() < best) best = size(), best_level = level;
            }
        }
        while (level != best_level) toward(best_level);
    }

    Vector<Cell> cells_;
    Vector<Row> rows_;
    Vector<u32> vacant_, moving_;
    Pacer pacer_;

public:
    Vector<u32> at_level;
    u64 steps = 0;  // Nodes passed in trades. Each takes about as long as a step of an operation.
};

}  // namespace

void sift(Bdd& bdd, Vector<Edge>& roots, Vector<u32>& order, u64 effort) {
    const Vector<Node> live = extract(bdd.nodes(), roots);
    bdd.clear();
    Sifter sifter(live, roots, size32(order));
    sifter.run(effort);
    sifter.write(bdd, roots);
    bdd.charge(sifter.steps);
    const Vector<u32> before = order;
    for (u32 level = 0; level < order.size(); ++level) order[level] = before[sifter.at_level[level]];
}

}  // namespace kernel
