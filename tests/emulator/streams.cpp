#include "tests/emulator/streams.hpp"

#include <algorithm>
#include <cstring>
#include <deque>
#include <set>

#include "tests/emulator/grid.hpp"
#include "tests/emulator/memory.hpp"
#include "tests/emulator/mock.hpp"
#include "tests/emulator/nvtx.hpp"
#include "tests/emulator/races.hpp"

using namespace doric::emulator;

struct CUstream_st {
  struct Step {
    std::function<void()> work;
    const void* from = nullptr;
    const void* to = nullptr;
  };

  void run_until(std::size_t end) {
    for (; done < end; ++done) {
      run_on_own_stack(steps.front());
      races::acquire(this);
      steps.pop_front();
    }
  }

  // A stream borrows the host's stack. It keeps to a part of its own, or ThreadSanitizer would see races there.
  [[gnu::noinline]] void run_on_own_stack(Step& step) {
    constexpr std::size_t part_bytes = races::watched ? 256 << 10 : 1;
    const void* gap = __builtin_alloca(number * part_bytes);
    run(step);
    asm volatile("" : : "r"(gap) : "memory");
  }

  // To ThreadSanitizer a stream runs beside the host and other streams, from each call up to the wait for it.
  [[gnu::noinline]] void run(Step& step) {
    void* const host = races::current();
    races::switch_to(strand);
    races::acquire(&step);
    try {
      if (step.work) step.work();
    } catch (const Fault& fault) {
      poison_context(fault.cause);
    }
    races::release(this);
    races::switch_to(host);
  }

  cudaError_t add(Step step) {
    races::release(&steps.emplace_back(std::move(step)));
    return cudaSuccess;
  }

  std::size_t number = 1;  // among the streams that exist
  std::deque<Step> steps = {};
  std::size_t done = 0;
  void* strand = races::create();
};

struct CUevent_st {
  bool blocks = false;
  cudaStream_t stream = nullptr;
  std::size_t end = 0;
  double seconds = 0;
};

namespace {

std::set<cudaStream_t> streams;

// A whole arena is copied, with the gaps that AddressSanitizer forbids. ThreadSanitizer must see the copy, though.
void copy_with_gaps(void* to, const void* from, std::size_t count) {
  if (races::watched) {
    std::memcpy(to, from, count);
    return;
  }
  asm volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
}

}  // namespace

bool doric::emulator::is_awaited(const void* start, std::size_t bytes) {
  const auto within = [&](const void* place) {
    return place >= start && place < static_cast<const char*>(start) + bytes;
  };
  return std::ranges::any_of(streams, [&](cudaStream_t stream) {
    return std::ranges::any_of(stream->steps, [&](const auto& step) { return within(step.from) || within(step.to); });
  });
}

// The default stream would stall all others, so it is refused.
cudaError_t doric::emulator::enqueue(cudaStream_t stream, std::function<void()> work) {
  return streams.contains(stream) ? stream->add({std::move(work)}) : cudaErrorInvalidResourceHandle;
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, std::size_t count, cudaStream_t stream) {
  return call([&] {
    return on_device(devPtr, count) && !leaves_its_array(devPtr, count)
               ? enqueue(stream, [=] { std::memset(devPtr, value, count); })
               : cudaErrorInvalidValue;
  });
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, std::size_t count, cudaMemcpyKind kind, cudaStream_t stream) {
  return call([&] {
    const bool up = kind == cudaMemcpyHostToDevice;
    if (!on_device(up ? dst : src, count) || !is_pinned(up ? src : dst, count)) return cudaErrorInvalidValue;
    if (leaves_its_array(up ? dst : src, count)) return cudaErrorInvalidValue;
    if (up) ++counts().submissions;
    counts().bytes_up += up ? static_cast<std::int64_t>(count) : 0;
    counts().bytes_down += up ? 0 : static_cast<std::int64_t>(count);
    const bool garbled = !up && mock().wrong_bits != 0 && count > 4096;
    const auto copy = [=] {
      copy_with_gaps(dst, src, count);
      if (garbled) static_cast<char*>(dst)[24] ^= 1;
    };
    return stream->add({copy, src, dst});
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned /*flags*/) {
  return call([&] { return streams.insert(*pStream = new CUstream_st{streams.size() + 1}), cudaSuccess; });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call(
      [&] {
        counts().spinning_waits += stream->steps.empty() ? 0 : 1;
        stream->run_until(stream->done + stream->steps.size());
        return cudaSuccess;
      },
      Call::clean_up);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return call(
      [&] {
        if (!stream->steps.empty()) return cudaErrorNotReady;  // it stays, so that freeing its memory is caught
        streams.erase(stream);
        races::destroy(stream->strand);
        delete stream;
        return cudaSuccess;
      },
      Call::clean_up);
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  return call([&] { return *event = new CUevent_st{(flags & cudaEventBlockingSync) != 0}, cudaSuccess; });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return call([&] {
    event->stream = stream;
    event->end = stream->done + stream->steps.size() + 1;
    return enqueue(stream, [event] { event->seconds = thread_seconds(); });
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return call([&] {
    counts().spinning_waits += event->blocks ? 0 : 1;
    if (event->stream != nullptr) event->stream->run_until(event->end);
    return cudaSuccess;
  });
}

cudaError_t cudaEventElapsedTime(float* ms, cudaEvent_t start, cudaEvent_t end) {
  return call([&] {
    if (start->stream == nullptr || end->stream == nullptr) return cudaErrorInvalidResourceHandle;
    if (start->stream->done < start->end || end->stream->done < end->end) return cudaErrorNotReady;
    *ms = static_cast<float>(1000 * (end->seconds - start->seconds));
    return cudaSuccess;
  });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return call(
      [&] {
        // A step that is still to run would write to it.
        const bool awaited = streams.contains(event->stream) && event->stream->done < event->end;
        if (awaited) return enqueue(event->stream, [event] { delete event; });
        delete event;
        return cudaSuccess;
      },
      Call::clean_up);
}
