// The RowWriter for CSV.
#include "io/output/escape.hpp"
#include "io/output/row_writer.hpp"

namespace hectare::io {
namespace {

class CsvWriter final : public RowWriter {
 public:
  CsvWriter(base::Output& out, const CsvOptions& options) : out_(out), options_(options) {}

  void write(std::span<const ValueView> row) override {
    std::string& line = out_.buffer();
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (i != 0) line += ',';
      append_value(line, row[i]);
    }
    out_.write("\n");
  }
  void finish() override {}

 private:
  void append_value(std::string& line, ValueView value) const {
    switch (value.type()) {
      case Type::null:
        return;
      case Type::integer:
        return append_integer(line, value.integer());
      case Type::real:
        if (options_.mark_reals) return base::append_real_with_point(line, value.real());
        return append_real(line, value.real());
      case Type::text:
        return append_text(line, value.text());
      case Type::blob:
        return append_hex(line, value.blob());
      case Type::geometry:
        return append_csv_field(line, value.geometry().wkt());
    }
  }

  void append_text(std::string& line, std::string_view text) const {
    if (options_.raw || !is_formula(text)) return append_csv_field(line, text);
    append_csv_field(line, "'" + std::string(text));
    if (options_.escaped_formulas != nullptr) ++*options_.escaped_formulas;
  }

  base::Output& out_;
  CsvOptions options_;
};

}  // namespace

std::unique_ptr<RowWriter> csv_writer(base::Output& out, const std::vector<std::string>& columns,
                                      const CsvOptions& options) {
  auto writer = std::make_unique<CsvWriter>(out, options);
  if (options.header) writer->write(std::vector<ValueView>(columns.begin(), columns.end()));
  return writer;
}

}  // namespace hectare::io
