#include "race.hpp"

#include <algorithm>
#include <cstring>

#include "orders.hpp"

namespace kernel {
namespace {

constexpr double kFirstPace = 4000, kPacePerWire = 4, kGrowth = 1.3;
// No entrant gets less than these parts of the pace, so a misjudged order costs a bounded factor.
constexpr double kWorstHandicap = 64, kWorstLeaderHandicap = 4;
// Below this pace, some fixed order usually finishes sooner than sifting could pay.
constexpr double kSiftingPace = 3e6;
// Differences in work below this part of the pace say little about what is to come.
constexpr double kNoise = 1.0 / 16;

struct Entrant {
    Heuristic heuristic;
    u64 allowance;
    std::unique_ptr<Attempt> attempt = nullptr;
    double lag = 1;
    bool overgrown = false;

    u64 due() const { return allowance - std::min(allowance, attempt ? attempt->bdd().steps() : 0); }
};

class Race {
public:
    Race(const Circuit& circuit, const Leaves& leaves) : circuit_(circuit), leaves_(leaves) {
        for (const Gate& gate : circuit.gates)
            pace_ += kPacePerWire * static_cast<double>(gate.inputs.size()) * (gate.k + 1);
        for (const Heuristic& heuristic : heuristics())
            if (heuristic.school != kSifting || leaves.costs.empty())
                entrants_.push_back({heuristic, static_cast<u64>(pace_)});
    }

    std::unique_ptr<Attempt> together() {
        for (std::size_t running = 1;; running = entrants_.size()) {
            // The longest turns start first, so that the threads end the round together.
            Vector<Entrant*> turns;
            for (std::size_t i = 0; i < running; ++i) turns.push_back(&entrants_[i]);
            std::stable_sort(turns.begin(), turns.end(), [](Entrant* a, Entrant* b) { return a->due() > b->due(); });
            run_tasks(circuit_.variables, running, control().jobs, [&](std::size_t i) { run(*turns[i]); });
            for (Entrant& entrant : entrants_)
                if (entrant.attempt && entrant.attempt->done()) return std::move(entrant.attempt);
            auto overgrown = [](const Entrant& entrant) { return entrant.overgrown; };
            entrants_.erase(std::remove_if(entrants_.begin(), entrants_.end(), overgrown), entrants_.end());
            if (entrants_.empty()) throw Exhausted("nodes");
            if (entrants_.back().attempt) share_out();
        }
    }

    // When the entrants do not fit in memory together, the best fixed orders may still fit alone.
    std::unique_ptr<Attempt> alone() {
        for (Entrant& entrant : entrants_) entrant.attempt.reset();
        bool tried[kSchools] = {};
        for (Entrant& entrant : entrants_) {
            if (std::exchange(tried[entrant.heuristic.school], true) || entrant.heuristic.school == kSifting) continue;
            entrant.allowance = std::numeric_limits<u64>::max();
            try {
                run_tasks(circuit_.variables, 1, 1, [&](std::size_t) { run(entrant); });
                if (entrant.attempt) return std::move(entrant.attempt);
            } catch (const Exhausted& error) {
                if (std::strcmp(error.what(), "memory")) throw;
                entrant.attempt.reset();
            }
        }
        throw Exhausted("memory");
    }

private:
    void run(Entrant& entrant) {
        try {
            const auto [order, school] = entrant.heuristic;
            if (!entrant.attempt)
                entrant.attempt = std::make_unique<Attempt>(circuit_, leaves_, order(circuit_), school == kSifting);
            if (entrant.due()) entrant.attempt->advance(entrant.allowance);
        } catch (const Exhausted& error) {
            if (std::strcmp(error.what(), "nodes")) throw;
            entrant.overgrown = true;
            entrant.attempt.reset();
        }
    }

    // All take the gates in one sequence, so their work up to the same gate can be compared.
    // An entrant's lag is how many times the least work it took to get where it is.
    void measure_lags() {
        auto blurred = [&](u64 steps) { return static_cast<double>(steps) + kNoise * pace_; };
        auto least = [&](std::size_t gates) {
            u64 steps = std::numeric_limits<u64>::max();
            for (const Entrant& entrant : entrants_)
                if (gates < entrant.attempt->history().size())
                    steps = std::min(steps, entrant.attempt->history()[gates]);
            return blurred(steps);
        };
        for (Entrant& entrant : entrants_) {
            const Vector<u64>& history = entrant.attempt->history();
            entrant.lag = std::max(blurred(history.back()) / least(history.size() - 1),
                                   blurred(entrant.attempt->bdd().steps()) / least(history.size()));
        }
    }

    // Raises the pace, and gives most of it to the leader of each school.
    void share_out() {
        measure_lags();
        std::stable_sort(entrants_.begin(), entrants_.end(),
                         [](const Entrant& a, const Entrant& b) { return a.lag < b.lag; });
        pace_ *= kGrowth;
        double ranks[kSchools] = {}, leads[kSchools] = {};
        for (Entrant& entrant : entrants_) {
            const School school = entrant.heuristic.school;
            if (++ranks[school] == 1) leads[school] = entrant.lag;
            const double behind = ranks[school] * entrant.lag / leads[school];
            double handicap = behind * behind * std::min(leads[school] / entrants_[0].lag, kWorstLeaderHandicap);
            if (school == kSifting) handicap = pace_ < kSiftingPace ? kWorstHandicap : kWorstLeaderHandicap;
            entrant.allowance = static_cast<u64>(pace_ / std::min(handicap, kWorstHandicap));
        }
    }

    const Circuit& circuit_;
    const Leaves& leaves_;
    Vector<Entrant> entrants_;
    double pace_ = kFirstPace;
};

}  // namespace

std::unique_ptr<Attempt> race(const Circuit& circuit, const Leaves& leaves) {
    Race contest(circuit, leaves);
    try {
        return contest.together();
    } catch (const Exhausted& error) {
        if (std::strcmp(error.what(), "memory")) throw;
    }
    return contest.alone();
}

}  // namespace kernel
