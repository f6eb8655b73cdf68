// A truss stands when the columns of its surviving bars span all loads on its free directions.
//
// Cut the list of bars in two. Only loads that both halves can carry matter across the cut: they form the
// "shared" space, whose dimension is the number of self-stresses that cross it, however wide the frontier
// is. A state is the motions in that space which the survivors of the first half allow. Losses that the
// intact second half could not make good fail at once, so a hinge is not dragged along a girder.
//
// Three passes: backwards, to find the bars that carry something no later bar can; forwards, to follow the
// shared space; and forwards again over all states, in its few coordinates. Every basis is orthonormal and
// confined to the frontier, so a rank decision compares a local sine with the tolerance, whatever the
// units, the orientation or the length of the truss.
#include "frontier_truss.hpp"

#include "frontier_order.hpp"
#include "frontier_span.hpp"

namespace kernel {
namespace {

// States this much closer than the tolerance are one state.
constexpr double kMergeShare = 1.0 / 16;

// A bar's turn, in the coordinates of the frontier.
struct Turn {
    u32 bar;
    std::vector<std::pair<u32, double>> column;
    std::vector<u32> opening, closing;  // coordinates of joints that have their first or last bar here
    Vector<double> motion;              // one that this bar is the last to resist; empty if none
    Vector<double> later;               // all that the later bars allow, as rows
};

// The same in the coordinates of the shared space, which has `size` of them once the bar is in.
struct Step {
    u32 bar;
    std::size_t size;
    bool widens;            // the last coordinate is new
    Vector<double> column;  // of the bar
    bool critical;          // nothing else can stand in for the bar
    Vector<double> mirror;  // takes the motion that no later bar resists to the last coordinate; may be empty
};

struct Route {
    std::vector<Turn> turns;
    std::size_t width = 0;
    bool loose_joint = false;
};

Route make_route(const Truss& truss) {
    const auto joints = static_cast<u32>(truss.freedoms.size());
    const u32 stride = *std::max_element(truss.freedoms.begin(), truss.freedoms.end());
    std::vector<Ends> ends;
    std::vector<u32> waiting(joints);
    for (const Bar& bar : truss.bars) {
        auto [u, v] = bar.joints;
        ++waiting[u], ++waiting[v];
        ends.emplace_back(truss.freedoms[u] ? u : v, truss.freedoms[v] ? v : u);  // a pin links nothing
        if (!truss.freedoms[u] && !truss.freedoms[v]) ends.back() = {u, u};
    }
    Route route;
    for (u32 joint = 0; joint < joints; ++joint) route.loose_joint |= truss.freedoms[joint] && !waiting[joint];
    Slots slots(joints);
    for (u32 number : sweep_order(joints, ends, -1)) {
        const Bar& bar = truss.bars[number];
        Turn turn{number, {}, {}, {}, {}, {}};
        for (std::size_t end = 0; end < 2; ++end) {
            const u32 joint = bar.joints[end];
            const bool opens = !slots.has(joint), closes = --waiting[joint] == 0;
            for (u32 axis = 0; axis < truss.freedoms[joint]; ++axis) {
                const u32 coordinate = slots.take(joint) * stride + axis;
                turn.column.emplace_back(coordinate, bar.cosines[3 * end + axis]);
                if (opens) turn.opening.push_back(coordinate);
                if (closes) turn.closing.push_back(coordinate);
            }
        }
        for (u32 joint : bar.joints)
            if (!waiting[joint] && slots.has(joint)) slots.release(joint);
        route.turns.push_back(std::move(turn));
    }
    route.width = std::size_t{slots.width()} * stride;
    return route;
}

void spell_out(const Turn& turn, std::size_t width, Reals& column) {
    column.assign(width, 0.0);
    for (auto [coordinate, value] : turn.column) column[coordinate] = value;
}

// Follows the motions that the later bars allow. One that leaves the frontier at rest is a mechanism.
bool find_motions(Route& route, Judge& judge, bool record) {
    if (route.loose_joint) return false;
    Motions motions(route.width);
    Reals column;
    for (auto turn = route.turns.rbegin(); turn != route.turns.rend(); ++turn) {
        poll();
        if (record) turn->later.assign(motions.values().begin(), motions.values().end());
        for (u32 coordinate : turn->closing) motions.release(coordinate);
        spell_out(*turn, route.width, column);
        if (motions.restrain(column.data(), judge) && record)
            turn->motion.assign(motions.stopped().begin(), motions.stopped().end());
        for (u32 coordinate : turn->opening)
            if (!motions.hide(coordinate, judge)) return false;
    }
    return true;
}

// The shared loads are those that do no work on the motions of either half. Holding them to that at every
// step keeps their errors from growing. Returns nothing if this pass and the backward one disagree.
std::optional<std::vector<Step>> find_steps(const Truss& truss, Judge& judge) {
    Route route = make_route(truss);
    if (!find_motions(route, judge, true)) return std::nullopt;
    const double stray = std::sqrt(judge.tolerance);
    std::vector<Step> steps;
    Motions earlier(route.width);
    Span shared(route.width);
    Reals column;
    for (const Turn& turn : route.turns) {
        poll();
        for (u32 coordinate : turn.opening) earlier.release(coordinate);
        spell_out(turn, route.width, column);
        const bool widens = earlier.restrain(column.data(), judge);
        const double distance = shared.extend(column, widens);
        if (widens ? judge.is_zero(distance) : distance > stray) return std::nullopt;
        Step step{turn.bar, shared.rows(), widens, {}, false, {}};
        step.column.assign(shared.coordinates().begin(), shared.coordinates().end());
        if (!turn.motion.empty()) {
            const double size = shared.measure(turn.motion.data());
            if (judge.is_zero(size)) return std::nullopt;
            step.critical = widens && judge.is_zero(length(shared.coordinates().data(), step.size - 1) / size);
            shared.gather();
            shared.drop_row();
            step.mirror.assign(shared.coordinates().begin(), shared.coordinates().end());
        }
        for (u32 coordinate : turn.closing)
            if (!earlier.hide(coordinate, judge) || shared.clear(coordinate) > stray) return std::nullopt;
        shared.keep_clear_of(earlier.row(0), earlier.values().size());
        shared.keep_clear_of(turn.later.data(), turn.later.size());
        steps.push_back(std::move(step));
    }
    return steps;
}

// The distinct subspaces after one step. Rounding each to a grid would split equal ones that lie on a grid
// line. They are filed by a number that varies smoothly with the subspace, and sought on both sides of a line.
class Subspaces {
public:
    explicit Subspaces(double closeness) : closeness_(closeness) {}

    void reset(std::size_t expected, std::size_t columns) {
        index_.reset(expected);
        entries_.clear();
        values_.clear();
        columns_ = columns;
        for (u64 side = 0; side < 2; ++side) {
            Reals& probe = probes_[side];
            probe.resize(columns);
            for (std::size_t i = 0; i < columns; ++i)
                probe[i] = static_cast<double>(StateIndex::mix(side + 1, 4 * i) % 65536) - 32767.5;
            const double size = length(probe);
            for (double& x : probe) x /= size;
        }
    }

    u32 count() const { return index_.count(); }

    void load(u32 state, std::size_t columns, Motions& span) const {
        span.assign(values_.data() + entries_[state].start, entries_[state].rows, columns_, columns);
    }

    // Returns the subspace's number, or kAbsent if it is new and may not be added.
    u32 intern(const Motions& span, bool may_add) {
        // Entries of the projector, which move by no more than the subspace does.
        double mark = 0, check = 0;
        for (std::size_t i = 0; i < span.rows(); ++i) {
            const double first = dot(span.row(i), probes_[0].data(), columns_);
            mark += first * first;
            check += first * dot(span.row(i), probes_[1].data(), columns_);
        }
        auto hash_at = [&](double value) {
            const auto cell = static_cast<u64>(value / (4 * closeness_) + 1.5);
            return static_cast<u32>(StateIndex::mix(cell, u64{span.rows()} << 56));
        };
        auto same = [&](u32 state) {
            return std::abs(entries_[state].check - check) <= closeness_ && matches(entries_[state], span);
        };
        const u32 below = hash_at(mark - closeness_), above = hash_at(mark + closeness_);
        u32 known = index_.find(below, same);
        if (known == StateIndex::kAbsent && above != below) known = index_.find(above, same);
        if (known != StateIndex::kAbsent || !may_add) return known;
        entries_.push_back({values_.size(), span.rows(), check});
        values_.insert(values_.end(), span.values().begin(), span.values().end());
        values_.insert(values_.end(), span.flexibility().begin(), span.flexibility().end());
        return index_.add(hash_at(mark));
    }

private:
    struct Entry {
        std::size_t start, rows;
        double check;
    };

    bool matches(const Entry& entry, const Span& span) {
        if (entry.rows != span.rows()) return false;
        double squares = 0;
        for (std::size_t i = 0; i < entry.rows; ++i) {
            rest_.assign(span.row(i), span.row(i + 1));
            remove_parts(rest_.data(), values_.data() + entry.start, entry.rows, columns_);
            squares += dot(rest_.data(), rest_.data(), columns_);
        }
        return squares <= closeness_ * closeness_;
    }

    double closeness_;
    std::size_t columns_ = 0;
    StateIndex index_;
    Vector<Entry> entries_;
    Vector<double> values_;
    std::array<Reals, 2> probes_;
    Reals rest_;
};

}  // namespace

bool truss_stands(const Truss& truss) {
    Route route = make_route(truss);
    Judge judge{truss.tolerance};
    return find_motions(route, judge, false);
}

std::optional<std::vector<u32>> critical_bars(const Truss& truss) {
    Judge judge{truss.tolerance};
    const auto steps = find_steps(truss, judge);
    if (!steps) return std::nullopt;
    std::vector<u32> critical;
    for (const Step& step : *steps)
        if (step.critical) critical.push_back(step.bar);
    return critical;
}

TrussDiagram sweep_truss(const Truss& truss, const std::vector<Variable>& variables, u32 max_order) {
    Judge judge{truss.tolerance};
    const auto steps = find_steps(truss, judge);
    if (!steps) return {std::nullopt, std::nullopt, judge.margin};

    Layers layers;
    Pacer pacer;
    Subspaces states(kMergeShare * truss.tolerance), following = states;
    Vector<u32> losses{0}, following_losses;  // the fewest that lead to each state
    Motions motions;
    bool complete = true;
    states.reset(1, 0);
    states.intern(motions, true);
    for (const Step& step : *steps) {
        following.reset(states.count(), step.size - !step.mirror.empty());
        following_losses.clear();
        auto follow = [&](u32 state, bool failed) {
            pacer.step(1 + step.size * step.size);
            states.load(state, step.size, motions);
            if (step.widens) motions.release(step.size - 1);
            if (!failed) motions.restrain(step.column.data(), judge);
            if (!step.mirror.empty() && !motions.mirror_and_narrow(step.mirror.data(), judge)) return kFails;
            const u32 order = losses[state] + failed, next = following.intern(motions, order <= max_order);
            if (next == StateIndex::kAbsent) return complete = false, kLeftOut;
            following_losses.resize(following.count(), order);
            following_losses[next] = std::min(following_losses[next], order);
            return kFirstState + next;
        };
        // A state is represented by the first history to reach it, so the less damaged ones go first. Those
        // beyond `max_order` go last, since they may only join a state that exists.
        Layer moves(states.count());
        for (u32 state = 0; state < states.count(); ++state) moves[state][0] = follow(state, false);
        for (bool beyond : {false, true})
            for (u32 state = 0; variables[step.bar] != kPerfect && state < states.count(); ++state)
                if ((losses[state] == max_order) == beyond) moves[state][1] = follow(state, true);
        layers.add(variables[step.bar], std::move(moves));
        std::swap(states, following);
        losses.swap(following_losses);
    }
    layers.add(kPerfect, Layer(states.count(), {kWorks, kWorks}));  // no motion is left

    const u32 count = size32(variables) - static_cast<u32>(std::count(variables.begin(), variables.end(), kPerfect));
    TrussDiagram result{std::nullopt, std::nullopt, judge.margin};
    if (!complete) result.hopeful = Layers(layers).assume(kWorks).finish(count, false);
    const bool surely_monotone = complete && judge.margin > std::sqrt(truss.tolerance);
    result.diagram = layers.assume(kFails).finish(count, surely_monotone);
    return result;
}

}  // namespace kernel
