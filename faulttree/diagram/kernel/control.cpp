#include "control.hpp"

#include <algorithm>
#include <condition_variable>
#include <cstdlib>
#include <list>
#include <mutex>

#ifdef _WIN32
#define NOMINMAX
#include <process.h>
#include <windows.h>
#else
#include <pthread.h>
#include <sys/mman.h>
#endif

namespace kernel {
namespace {

constexpr auto kTickEvery = std::chrono::milliseconds(50);
constexpr std::size_t kMegabyte = std::size_t{1} << 20;
constexpr std::size_t kLevelsOnAnyStack = 128;
constexpr std::size_t kStackPerLevel = 4096;  // Reserved, not touched; enough under a sanitizer too.
constexpr std::size_t kAllocatorOverhead = 16;

// Ends a worker whose fellow has failed; the first failure is the one reported.
struct Stopped {};

thread_local Control* active = nullptr;
std::atomic<std::size_t> bytes_held{0};

// std::thread cannot be given a stack size.
class DeepThread {
public:
    DeepThread(std::size_t stack, std::function<void()>& body) {
#ifdef _WIN32
        auto enter = [](void* work) -> unsigned { return (*static_cast<std::function<void()>*>(work))(), 0u; };
        const auto size = static_cast<unsigned>(std::min<std::size_t>(stack, 0xFFF00000u));
        handle_ = reinterpret_cast<HANDLE>(
            _beginthreadex(nullptr, size, enter, &body, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr));
        if (!handle_) throw Exhausted("memory");
#else
        auto enter = [](void* work) -> void* { return (*static_cast<std::function<void()>*>(work))(), nullptr; };
        pthread_attr_t attributes;
        pthread_attr_init(&attributes);
        const bool failed =
            pthread_attr_setstacksize(&attributes, stack) || pthread_create(&handle_, &attributes, enter, &body);
        pthread_attr_destroy(&attributes);
        if (failed) throw Exhausted("memory");
#endif
    }

    ~DeepThread() {
#ifdef _WIN32
        WaitForSingleObject(handle_, INFINITE);
        CloseHandle(handle_);
#else
        pthread_join(handle_, nullptr);
#endif
    }

    DeepThread(const DeepThread&) = delete;
    DeepThread& operator=(const DeepThread&) = delete;

private:
#ifdef _WIN32
    HANDLE handle_;
#else
    pthread_t handle_;
#endif
};

// Diagram operations are bound by cache and page-table misses; huge pages cut the latter.
#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__)
constexpr std::size_t kHugePage = 2 * kMegabyte;

std::size_t whole_pages(std::size_t bytes) { return (bytes + kHugePage - 1) / kHugePage * kHugePage; }

void* obtain(std::size_t bytes) {
    if (bytes < kHugePage / 2) return std::malloc(bytes);
    const std::size_t size = whole_pages(bytes);
    void* mapped = mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return nullptr;
    const auto address = reinterpret_cast<std::uintptr_t>(mapped);
    const std::size_t lead = whole_pages(address) - address;
    char* aligned = static_cast<char*>(mapped) + lead;
    if (lead) munmap(mapped, lead);
    munmap(aligned + size, kHugePage - lead);
    madvise(aligned, size, MADV_HUGEPAGE);
    return aligned;
}

void give_back(void* memory, std::size_t bytes) {
    if (bytes < kHugePage / 2) return std::free(memory);
    munmap(memory, whole_pages(bytes));
}
#else
void* obtain(std::size_t bytes) { return std::malloc(bytes); }
void give_back(void* memory, std::size_t) { std::free(memory); }
#endif

}  // namespace

Scope::Scope(Control& control) : outer_(active) { active = &control; }

Scope::~Scope() { active = outer_; }

Control& control() {
    thread_local Control unlimited;
    return active ? *active : unlimited;
}

void poll() {
    Control& limits = control();
    if (limits.stopping.load(std::memory_order_relaxed)) throw Stopped{};
    const auto now = Clock::now();
    if (now >= limits.deadline) throw Exhausted("time");
    if (std::this_thread::get_id() == limits.caller && limits.tick && now - limits.last_tick >= kTickEvery) {
        limits.last_tick = now;
        limits.tick();
    }
}

void run_tasks(std::size_t levels, std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& task) {
    const std::size_t threads = std::max<std::size_t>(1, std::min<std::size_t>(jobs, count));
    if (threads == 1 && levels <= kLevelsOnAnyStack) {
        for (std::size_t i = 0; i < count; ++i) task(i);
        return;
    }
    Control& limits = control();
    std::atomic<std::size_t> next{0};
    std::mutex mutex;
    std::condition_variable finished;
    std::size_t ended = 0;
    std::exception_ptr failure;
    auto fail = [&] {
        std::lock_guard<std::mutex> lock(mutex);
        if (!failure) failure = std::current_exception();
        limits.stopping = true;
    };
    std::function<void()> body = [&] {
        Scope scope(limits);
        try {
            for (std::size_t i = next++; i < count; i = next++) task(i);
        } catch (...) {
            fail();
        }
        std::lock_guard<std::mutex> lock(mutex);
        ++ended;
        finished.notify_one();
    };
    {
        std::list<DeepThread> workers;
        try {
            const std::size_t stack = (levels * kStackPerLevel / kMegabyte + 2) * kMegabyte;
            while (workers.size() < threads) workers.emplace_back(stack, body);
            for (;; poll()) {
                std::unique_lock<std::mutex> lock(mutex);
                if (finished.wait_for(lock, kTickEvery, [&] { return ended == threads; })) break;
            }
        } catch (...) {
            fail();
        }
    }
    if (failure) {
        limits.stopping = false;
        std::rethrow_exception(failure);
    }
}

void* allocate(std::size_t bytes) {
    const std::size_t charge = bytes + kAllocatorOverhead;
    const std::size_t held = bytes_held.fetch_add(charge, std::memory_order_relaxed) + charge;
    void* memory = active && held > active->max_bytes ? nullptr : obtain(std::max<std::size_t>(bytes, 1));
    if (!memory) {
        bytes_held.fetch_sub(charge, std::memory_order_relaxed);
        throw Exhausted("memory");
    }
    return memory;
}

void release(void* memory, std::size_t bytes) noexcept {
    bytes_held.fetch_sub(bytes + kAllocatorOverhead, std::memory_order_relaxed);
    give_back(memory, bytes);
}

}  // namespace kernel
