// Budgets, interruption and deep stacks: what keeps every kernel operation bounded.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <stdexcept>
#include <thread>
#include <unordered_map>
#include <utility>
#include <vector>

namespace kernel {

using u32 = std::uint32_t;
using u64 = std::uint64_t;
using Clock = std::chrono::steady_clock;

// A budget ran out. what() is "memory", "nodes" or "time".
struct Exhausted : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// The limits of one call from Python, shared by the threads that work on it.
struct Control {
    std::size_t max_bytes = std::numeric_limits<std::size_t>::max();
    std::size_t max_nodes = std::numeric_limits<std::size_t>::max();
    Clock::time_point deadline = Clock::time_point::max();
    unsigned jobs = 1;
    std::function<void()> tick;  // Run now and then in the calling thread; throws to stop the work.

    std::atomic<bool> stopping{false};
    std::thread::id caller = std::this_thread::get_id();
    Clock::time_point last_tick = Clock::now();
};

// Puts a Control in force in this thread while it lives.
class Scope {
public:
    explicit Scope(Control& control);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

private:
    Control* outer_;
};

Control& control();

// Throws when the work must stop. It reads the clock, so hot loops use a Pacer.
void poll();

class Pacer {
public:
    void step(std::size_t work = 1) {
        done_ += work;
        if (done_ >= 8192) {
            done_ = 0;
            poll();
        }
    }

private:
    std::size_t done_ = 0;
};

// Runs task(0) to task(count - 1) on up to `jobs` threads, each with a stack that holds a recursion
// over `levels` levels. Recursion on diagrams is allowed only in here, so no depth overflows the stack.
void run_tasks(std::size_t levels, std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& task);

template <class Work>
auto run_deep(std::size_t levels, Work&& work) {
    decltype(work()) result;
    run_tasks(levels, 1, 1, [&](std::size_t) { result = work(); });
    return result;
}

void* allocate(std::size_t bytes);
void release(void* memory, std::size_t bytes) noexcept;

// Charges a container to the memory budget, which covers all that the kernel holds in the process.
template <class T>
struct Budgeted {
    using value_type = T;
    Budgeted() = default;
    template <class U>
    Budgeted(const Budgeted<U>&) noexcept {}
    T* allocate(std::size_t count) { return static_cast<T*>(kernel::allocate(count * sizeof(T))); }
    void deallocate(T* memory, std::size_t count) noexcept { release(memory, count * sizeof(T)); }
    template <class U>
    bool operator==(const Budgeted<U>&) const noexcept {
        return true;
    }
    template <class U>
    bool operator!=(const Budgeted<U>&) const noexcept {
        return false;
    }
};

template <class T>
using Vector = std::vector<T, Budgeted<T>>;

template <class Key, class Value, class Hash = std::hash<Key>>
using HashMap = std::unordered_map<Key, Value, Hash, std::equal_to<Key>, Budgeted<std::pair<const Key, Value>>>;

template <class Container>
u32 size32(const Container& container) {
    return static_cast<u32>(container.size());
}

}  // namespace kernel
