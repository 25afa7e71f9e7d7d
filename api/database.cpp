#include <hectare/database.hpp>

#include "api/handles.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "geom/srs/srs.hpp"
#include "sql/limits.hpp"

namespace hectare {
namespace {

using api::live;
using detail::Access;
using detail::InterruptibleCall;
using detail::TransactionHandle;

std::unique_ptr<sql::Result> run(detail::Connection& connection, TransactionHandle* within,
                                 const Statement& statement, const Values& parameters) {
  std::vector<ValueView> spare;
  const auto views = Access::views(parameters, spare);
  const auto parsed = Access::parsed(statement);
  if (within == nullptr) return connection.session.run(parsed, views);
  if (within->ended) throw Error(ErrorCode::misuse, "The transaction has ended");
  within->prepare_for_change(nullptr);
  return connection.session.run(parsed, views, within->transaction);
}

bool is_view(engine::Transaction& transaction, std::string_view name) {
  try {
    return transaction.table(name).schema().view.has_value();
  } catch (const Error& error) {
    // A damaged table is still listed.
    if (error.code() != ErrorCode::corrupt) throw;
    return false;
  }
}

engine::Table& stored_table(engine::Transaction& transaction, std::string_view name) {
  engine::Table& table = transaction.table(name);
  if (!table.schema().view) return table;
  throw Error(ErrorCode::wrong_kind_of_table,
              "'" + std::string(name) + "' is a view, not a table; read it with a query");
}

}  // namespace

const char* version() noexcept { return HECTARE_VERSION; }

std::string_view simd_target() noexcept { return engine::simd_target(); }

std::string_view srid_name(Srid srid) noexcept { return geom::srs_name(srid); }

bool is_geographic(Srid srid) noexcept {
  const geom::Srs* const srs = geom::find_srs(srid);
  return srs != nullptr && srs->geographic;
}

static_assert(Statement::max_bytes == sql::max_statement_bytes);

Statement::Statement(std::string_view sql) {
  const base::DefaultFloatingPoint arithmetic;
  parsed_ = sql::prepare(sql);
}

std::size_t Statement::parameter_count() const { return sql::parameter_count(*Access::parsed(*this)); }

Rows SqlRunner::query(const Statement& statement, Values parameters) const {
  const base::DefaultFloatingPoint arithmetic;
  auto result = run(live(connection_), transaction_.get(), statement, parameters);
  const bool may_change =
      transaction_ ? transaction_->transaction->writable() : connection_->session.in_transaction();
  return Access::rows(api::stream_of(std::move(result), transaction_, may_change));
}

std::uint64_t SqlRunner::execute(const Statement& statement, Values parameters) const {
  const base::DefaultFloatingPoint arithmetic;
  const auto result = run(live(connection_), transaction_.get(), statement, parameters);
  while (result->next()) {
  }
  return result->effect.affected_rows;
}

ReadTransaction& ReadTransaction::operator=(ReadTransaction&& other) noexcept {
  if (transaction_ && this != &other) transaction_->end();
  transaction_ = std::move(other.transaction_);
  connection_ = std::move(other.connection_);
  return *this;
}

ReadTransaction::~ReadTransaction() {
  if (transaction_) transaction_->end();
}

std::vector<std::string> ReadTransaction::table_names() const {
  engine::Transaction& transaction = *live(transaction_).transaction;
  std::vector<std::string> names = transaction.table_names();
  std::erase_if(names, [&](const std::string& name) { return is_view(transaction, name); });
  return names;
}

Table ReadTransaction::table(std::string_view name) const {
  return Access::table<Table>(transaction_, stored_table(*live(transaction_).transaction, name));
}

WritableTable WriteTransaction::table(std::string_view name) {
  return Access::table<WritableTable>(transaction_, stored_table(*live(transaction_).transaction, name));
}

WritableTable WriteTransaction::create_table(std::string_view name, const std::vector<Column>& columns) {
  engine::TableSchema schema = {std::string(name), {}};
  for (const Column& column : columns) {
    const bool indexed = column.type == Type::geometry && schema.indexes.empty();
    if (indexed)
      schema.indexes.push_back({column.name, engine::IndexKind::spatial, {{schema.columns.size()}}});
    schema.columns.push_back(
        {.name = column.name, .type = column.type, .not_null = indexed, .srid = column.srid});
  }
  engine::Transaction& transaction = *live(transaction_).transaction;
  engine::Table& table = transaction.create_table(std::move(schema));
  transaction.forget_row_layouts(name);
  return Access::table<WritableTable>(transaction_, table);
}

void WriteTransaction::commit() {
  live(transaction_).ended = true;
  const InterruptibleCall call(*connection_);
  transaction_->transaction->commit();
}

void WriteTransaction::rollback() noexcept {
  if (transaction_) transaction_->end();
}

Database Database::open(const std::filesystem::path& path, const Options& options) {
  return Access::open(path, options, engine::WriteLockOwner::thread);
}

ReadTransaction Database::read() const {
  ReadTransaction begun;
  begun.transaction_ = std::make_shared<TransactionHandle>(connection_, live(connection_).engine.read());
  begun.connection_ = connection_;
  return begun;
}

WriteTransaction Database::write() const {
  const InterruptibleCall call(live(connection_));
  WriteTransaction begun;
  begun.transaction_ = std::make_shared<TransactionHandle>(connection_, connection_->engine.write());
  begun.connection_ = connection_;
  return begun;
}

std::vector<std::string> Database::check() const {
  const InterruptibleCall call(live(connection_));
  return engine::check(connection_->engine);
}

void Database::backup(const std::filesystem::path& target) const {
  const base::DefaultFloatingPoint arithmetic;
  const base::Interruption interruption = live(connection_).watch_interrupts();
  engine::backup(connection_->engine, target, [&] { interruption.check(); });
}

void Database::vacuum() const {
  const base::DefaultFloatingPoint arithmetic;
  live(connection_).session.vacuum();
}

FileStatistics Database::statistics() const { return engine::file_stats(live(connection_).engine); }

AxisOrder Database::axis_order() const { return live(connection_).session.axis_order(); }

bool Database::in_transaction() const { return live(connection_).session.in_transaction(); }

void Database::interrupt() const noexcept {
  if (connection_) connection_->session.interrupt();
}

}  // namespace hectare
