// How a contender is registered with Google Benchmark, and how it shows what it found.
#pragma once

#include <benchmark/benchmark.h>

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace hectare::perf {

/// A digest of rows in any order. report.py refuses a workload whose contenders' answers differ.
class Answer {
 public:
  /// That row `id` answers question number `question`.
  void add(std::size_t question, std::int64_t id) {
    add(std::to_string(question) + ":" + std::to_string(id));
  }
  void add(std::string_view row) {
    ++rows_;
    digest_ += static_cast<std::uint32_t>(std::hash<std::string_view>()(row));
  }
  void report(benchmark::State& state) const {
    state.counters["rows"] = static_cast<double>(rows_);
    state.counters["digest"] = digest_;
  }

 private:
  std::uint64_t rows_ = 0;
  std::uint32_t digest_ = 0;
};

/// Registers "workload/contender", timed by the clock on the wall. A job is run once for each repetition;
/// anything else is repeated for half a second.
struct Contender {
  using Body = void (*)(benchmark::State&);
  Contender(const char* name, Body body) { base(name, body)->Repetitions(9)->Unit(benchmark::kMicrosecond); }
  Contender(const char* name, int job_runs, Body body) {
    base(name, body)->Repetitions(job_runs)->Iterations(1)->Unit(benchmark::kMillisecond);
  }

 private:
  static benchmark::internal::Benchmark* base(const char* name, Body body) {
    return benchmark::RegisterBenchmark(name, body)->UseRealTime();
  }
};

/// Times `ask(question)` over the questions in turn.
template <class Ask>
void cycle(benchmark::State& state, std::size_t count, const Ask& ask) {
  for (std::size_t question = 0; question < count; ++question) ask(question);
  std::size_t question = 0;
  for (auto _ : state) {
    ask(question);
    if (++question == count) question = 0;
  }
}

}  // namespace hectare::perf
