// The functions that rank rows, or read another row of the partition.
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"
#include "sql/functions/window_function.hpp"

namespace hectare::sql {
namespace {

std::size_t whole_window_arg(const WindowCall& call, std::size_t index, std::int64_t least) {
  const ValueView value = call.argument(index, call.row);
  if (value.type() != Type::integer || value.integer() < least)
    refuse_arguments({call.name, {}}, "n must be a whole number of at least " + std::to_string(least));
  return static_cast<std::size_t>(value.integer());
}

ValueView row_number(const WindowCall& call) { return call.row + 1; }
ValueView rank_with_gaps(const WindowCall& call) { return call.peers.begin + 1; }
ValueView dense_rank(const WindowCall& call) { return call.peer_group + 1; }

ValueView percent_rank(const WindowCall& call) {
  if (call.partition_size == 1) return 0.0;
  return static_cast<double>(call.peers.begin) / static_cast<double>(call.partition_size - 1);
}

ValueView cumulative_distribution(const WindowCall& call) {
  return static_cast<double>(call.peers.end) / static_cast<double>(call.partition_size);
}

ValueView tile_number(const WindowCall& call) {
  const std::size_t tiles = whole_window_arg(call, 0, 1);
  // The rows that do not divide evenly go to the first tiles, one each.
  const std::size_t small_size = call.partition_size / tiles;
  const std::size_t large_tiles = call.partition_size % tiles;
  if (call.row < large_tiles * (small_size + 1)) return call.row / (small_size + 1) + 1;
  return (call.row - large_tiles) / small_size + 1;
}

template <bool Ahead>
ValueView offset_value(const WindowCall& call) {
  const std::size_t offset = call.argument_count > 1 ? whole_window_arg(call, 1, 0) : 1;
  if (offset <= (Ahead ? call.partition_size - 1 - call.row : call.row))
    return call.argument(0, Ahead ? call.row + offset : call.row - offset);
  return call.argument_count > 2 ? call.argument(2, call.row) : ValueView();
}

ValueView nth_value(const WindowCall& call) {
  const std::size_t n = call.argument_count > 1 ? whole_window_arg(call, 1, 1) : 1;
  return n <= call.frame.end - call.frame.begin ? call.argument(0, call.frame.begin + n - 1) : ValueView();
}

ValueView last_value(const WindowCall& call) {
  return call.frame.begin < call.frame.end ? call.argument(0, call.frame.end - 1) : ValueView();
}

template <ValueView (*Compute)(const WindowCall&)>
constexpr WindowFunction window_of = {Compute};

constexpr Function window_row(std::string_view name, std::size_t min_args, std::size_t max_args, Type result,
                              std::string_view parameters, std::string_view summary,
                              const WindowFunction& window) {
  return {name, "", min_args, max_args, result, parameters, summary, nullptr, nullptr, nullptr, &window};
}

constexpr Function window_rows[] = {
    window_row("ROW_NUMBER", 0, 0, Type::integer, "",
               "The row's position in its partition, from 1. Like the functions below, it needs OVER (...).",
               window_of<row_number>),
    window_row("RANK", 0, 0, Type::integer, "", "The position of the first row that ties with this one.",
               window_of<rank_with_gaps>),
    window_row("DENSE_RANK", 0, 0, Type::integer, "", "The rank, with no gaps after ties.",
               window_of<dense_rank>),
    window_row("PERCENT_RANK", 0, 0, Type::real, "",
               "The share of the other rows that come before this one's ties.", window_of<percent_rank>),
    window_row("CUME_DIST", 0, 0, Type::real, "",
               "The share of rows that come before this one or tie with it.",
               window_of<cumulative_distribution>),
    window_row("NTILE", 1, 1, Type::integer, "n",
               "Which of n equal parts of the partition the row is in, from 1.", window_of<tile_number>),
    window_row("LAG", 1, 3, Type::null, "value [, n [, default]]",
               "The value n rows back, by default 1. Where there is no such row, the default or NULL.",
               window_of<offset_value<false>>),
    window_row("LEAD", 1, 3, Type::null, "value [, n [, default]]", "The same, n rows ahead.",
               window_of<offset_value<true>>),
    window_row("FIRST_VALUE", 1, 1, Type::null, "value", "The value in the frame's first row.",
               window_of<nth_value>),
    window_row("LAST_VALUE", 1, 1, Type::null, "value",
               "The value in the frame's last row. By default a frame ends with the current row's ties.",
               window_of<last_value>),
    window_row("NTH_VALUE", 2, 2, Type::null, "value, n", "The value in the frame's nth row, or NULL.",
               window_of<nth_value>),
};

}  // namespace

FunctionGroup window_functions() { return {"Window functions", window_rows}; }

}  // namespace hectare::sql
