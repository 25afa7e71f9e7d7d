// Holds a source's rows to be read many times, with the temporary indexes that the plan asks for. This is the
// build side of a hash join, a band join or a spatial join.
#include <algorithm>
#include <limits>

#include "base/sort/spill_memory.hpp"
#include "sql/execute/buffers/memory_budget.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/expressions/prepared_geometry.hpp"
#include "sql/execute/scan.hpp"
#include "sql/execute/scans/temporary_indexes.hpp"
#include "sql/plan/index_selection.hpp"

namespace hectare::sql {
namespace {

struct BuildSide {
  BuildSide(std::size_t width, std::size_t budget_bytes) : memory(budget_bytes), rows(width, &memory) {}

  base::SpillMemory memory;
  RowBuffer rows;
  std::vector<std::unique_ptr<TemporaryIndex>> indexes;  ///< One for each probe.
};

/// One thread's handle on a step's buffer.
class BufferReader {
 public:
  BufferReader(const Query& query, const Step& step)
      : query_(query),
        step_(step),
        source_(*step.source),
        format_(source_),
        input_(direct_scan(query, step, step.input)) {}

  /// Builds the buffer if that is due. It is not at the first opening of a correlated query, which may be the
  /// only one; the caller then reads `input` instead.
  bool prepare() {
    if (source_.table != nullptr && step_.source == query_.plan->steps[0].source &&
        !std::exchange(opened_, true))
      return false;
    if (step_.buffer) {
      if (!built_) built_ = step_.buffer->get<BuildSide>([&] { return build(); });
    } else if (built_for_ != query_.generation) {
      built_ = build();
      built_for_ = query_.generation;
    }
    return true;
  }

  [[nodiscard]] Scan& input() const { return *input_; }
  [[nodiscard]] std::size_t size() const { return built_->rows.size(); }
  [[nodiscard]] const TemporaryIndex& index(std::size_t probe) const { return *built_->indexes[probe]; }
  void load(std::size_t row) const { format_.load(built_->rows[row]); }

 private:
  std::shared_ptr<const BuildSide> build() {
    const std::vector<Probe>& probes = step_.access.probes;
    auto side = std::make_shared<BuildSide>(format_.width(), table_budget(query_));
    for (const Probe& probe : probes)
      side->indexes.push_back(make_temporary_index(probe, table_budget(query_) / probes.size()));
    for (input_->open(); input_->next();) {
      query_.interruption.check();
      ++source_.generation;
      // A row whose condition fails is kept, and fails again if a join brings it up.
      if (std::exception_ptr failure; !passes(step_.input_filters, failure)) continue;
      for (std::size_t i = 0; i < probes.size(); ++i)
        side->indexes[i]->add(probes[i], row_number(side->rows.size()));
      side->rows.add(format_.current());
    }
    for (const auto& index : side->indexes) index->finish();
    if (step_.profile) {
      step_.profile->buffered_rows += side->rows.size();
      if (side->memory.has_spilled()) step_.profile->spilled = true;
    }
    return side;
  }

  const Query& query_;
  const Step& step_;
  Source& source_;
  SourceRowFormat format_;
  std::unique_ptr<Scan> input_;
  std::shared_ptr<const BuildSide> built_;
  Generation built_for_ = 0;
  bool opened_ = false;
};

class BufferedScan final : public Scan {
 public:
  BufferedScan(const Query& query, const Step& step) : step_(step), buffer_(query, step) {}

  void open() override {
    position_ = 0;
    candidates_.reset();
    direct_ = !buffer_.prepare();
    if (direct_) return buffer_.input().open();
    try {
      if (step_.access.kind == Access::Kind::probes) candidates_ = find_candidates();
    } catch (const Error& error) {
      defer_error(error);  // The condition raises it again, for any row that matters.
    }
  }

  bool next() override {
    if (direct_) return buffer_.input().next();
    if (position_ == size()) return false;
    buffer_.load(candidates_ ? (*candidates_)[position_] : position_);
    ++position_;
    return true;
  }

  double count_rows() override {
    return direct_ ? buffer_.input().count_rows() : static_cast<double>(size());
  }

 private:
  [[nodiscard]] std::size_t size() const { return candidates_ ? candidates_->size() : buffer_.size(); }

  std::optional<RowNumbers> find_candidates() {
    const std::vector<Probe>& probes = step_.access.probes;
    // A small table's rows keep their order, as people expect.
    const bool keeps_order = step_.in_id_order || static_cast<double>(buffer_.size()) <= small_table_rows;
    merged_.clear();
    for (std::size_t i = 0; i < probes.size(); ++i) {
      const std::optional<RowNumbers> found = buffer_.index(i).find(probes[i], scratch_);
      const RowNumbers unindexed = buffer_.index(i).unindexed();
      if (!found ||
          (probes.size() == 1 && unindexed.empty() && (!keeps_order || probes[i].kind == Probe::Kind::hash)))
        return found;
      for (const RowNumbers rows : {*found, unindexed})
        merged_.insert(merged_.end(), rows.begin(), rows.end());
    }
    std::ranges::sort(merged_);
    merged_.erase(std::unique(merged_.begin(), merged_.end()), merged_.end());
    return merged_;
  }

  const Step& step_;
  BufferReader buffer_;
  bool direct_ = false;
  std::optional<RowNumbers> candidates_;  ///< None stands for every row.
  std::size_t position_ = 0;
  std::vector<std::uint32_t> scratch_;
  std::vector<std::uint32_t> merged_;
};

/// A kNN search of a temporary R-tree. The tree yields rows by a lower bound on their distance. Each is
/// measured exactly, and then waits in a heap until no row still in the tree can be as near.
class NearestBufferedScan final : public OrderedScan {
 public:
  NearestBufferedScan(const Query& query, const Step& step)
      : source_(*step.source),
        probe_(step.access.probes[0]),
        empties_(place_of_empties(query)),
        buffer_(query, step) {}

  void open() override {
    search_.reset();
    measured_.clear();
    if (!buffer_.prepare() || !buffer_.index(0).unindexed().empty()) return;
    from_ = prepared_distance(*probe_.test);
    try {
      if (from_ != nullptr) search_ = buffer_.index(0).rtree()->nearest(*from_, empties_);
      // Rows that cannot be measured, such as those out of the range of degrees, come before all others.
      if (search_) measure_nearer();
    } catch (const Error& error) {
      defer_error(error);
      search_.reset();
    }
  }

  bool next() override {
    measure_nearer();
    if (measured_.empty()) return false;
    std::ranges::pop_heap(measured_, std::greater());
    buffer_.load(measured_.back().second);
    measured_.pop_back();
    return true;
  }

  [[nodiscard]] bool is_open() const override { return search_ != nullptr; }

 private:
  void measure_nearer() {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const double null_distance = empties_ == engine::Empties::first ? -1 : infinity;
    const auto limit = [&] { return measured_.empty() ? infinity : std::max(0.0, measured_[0].first); };
    while (const std::optional<std::uint32_t> row = search_->next(limit())) {
      buffer_.load(*row);
      ++source_.generation;
      const ValueView geometry = evaluate(*probe_.keys[0]);
      measured_.emplace_back(
          geometry.is_null() ? null_distance : from_->to(geometry.geometry()).value_or(null_distance), *row);
      std::ranges::push_heap(measured_, std::greater());
      if (measured_[0].first == null_distance) return;
    }
  }

  Source& source_;
  const Probe& probe_;
  engine::Empties empties_;
  BufferReader buffer_;
  geom::DistanceFrom* from_ = nullptr;
  std::unique_ptr<engine::TemporarySpatialIndex::NearestRows> search_;
  std::vector<std::pair<double, std::uint32_t>> measured_;
};

}  // namespace

std::unique_ptr<Scan> buffered_scan(const Query& query, const Step& step) {
  return std::make_unique<BufferedScan>(query, step);
}

std::unique_ptr<OrderedScan> nearest_buffered_scan(const Query& query, const Step& step) {
  return std::make_unique<NearestBufferedScan>(query, step);
}

}  // namespace hectare::sql
