// Chooses the transaction for each statement, and dispatches the statement to its executor.
#include "sql/session.hpp"

#include <utility>

#include "base/assert.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "sql/axis_order.hpp"
#include "sql/bind/binder.hpp"
#include "sql/bind/result_types.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/query_rows.hpp"
#include "sql/plan/planner.hpp"
#include "sql/results.hpp"
#include "sql/savepoints.hpp"
#include "sql/system_variables.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {

struct Session::State {
  explicit State(engine::Engine opened) : engine(std::move(opened)) {
    variables.set("@@axis_order", axis_order_name(engine.options().axis_order));
  }

  engine::Engine engine;
  SessionVariables variables;
  TemporaryTables temporary{engine.options()};
  Savepoints savepoints;
  std::atomic<std::uint32_t> interruptions = 0;
  std::atomic<bool> in_transaction = false;
  std::mutex mutex;  ///< Held while a statement runs in the open transaction, and guards it.
  std::shared_ptr<engine::Transaction> open;
  std::mutex named_mutex;
  std::map<std::string, std::shared_ptr<const Prepared>, std::less<>> named;

  void control(ast::Control what);
  std::shared_ptr<const Prepared> find_named(ast::Name name, bool forget);
};

namespace {

using ResultPtr = std::unique_ptr<Result>;

/// Whose transaction a statement runs in.
enum class Owner : std::uint8_t { statement, session, caller };

std::shared_ptr<const Prepared> prepare_named(ValueView text) {
  if (text.type() != Type::text)
    throw Error(ErrorCode::wrong_arguments, "PREPARE takes the text of a statement");
  std::shared_ptr<const Prepared> prepared = prepare(text.text());
  if (std::holds_alternative<ast::NamedStatement>(prepared->statement)) {
    throw Error(ErrorCode::not_supported, "PREPARE, EXECUTE and DEALLOCATE cannot themselves be prepared");
  }
  return prepared;
}

/// Whether a statement begins a transaction while autocommit is off.
bool opens_transaction(const ast::Statement& statement) {
  return std::holds_alternative<ast::Insert>(statement) || std::holds_alternative<ast::Update>(statement) ||
         std::holds_alternative<ast::Delete>(statement) || std::holds_alternative<ast::Savepoint>(statement);
}

/// Runs one statement. It is a visitor of the alternatives of ast::Statement.
class StatementRunner {
 public:
  StatementRunner(const engine::Engine& engine, Context context, QueryResources resources, Owner owner)
      : engine_(engine), context_(context), resources_(std::move(resources)), owner_(owner) {
    context_.temporary = resources_.temporary.transaction.get();
  }

  ResultPtr start() {
    const Prepared& prepared = *resources_.statement;
    if (!prepared.explain) return std::visit(*this, prepared.statement);
    begin_reading();
    return buffered((prepared.analyze ? explain_analyze : explain)(context_, prepared.statement));
  }

  ResultPtr operator()(const ast::Select& select) {
    begin_reading();
    std::unique_ptr<Query> query = bind_query(context_, *select.query);
    std::vector<ColumnInfo> types = result_types(*query);
    ResultPtr result = run_query(select, std::move(query));
    if (select.into.empty()) result->column_types = std::move(types);
    return result;
  }

  ResultPtr run_query(const ast::Select& select, std::unique_ptr<Query> query) {
    plan_query(*query);
    if (!select.into.empty()) return counted(store_row(*query, select.into));
    context_.variables.row_count = -1;
    const bool stable =
        owner_ == Owner::statement || (owner_ == Owner::caller && !context_.transaction->writable());
    HECTARE_ASSERT(!stable || context_.transaction == nullptr || !context_.transaction->writable());
    if (stable) return streamed_result(std::move(resources_), std::move(query));
    // The transaction's next statement may move the rows that a running query would point into.
    BufferedRows result_rows(context_, {query->names.begin(), query->names.end()});
    QueryRows rows(*query);
    rows.open();
    result_rows.rows.add_all(rows);
    return buffered(std::move(result_rows));
  }

  ResultPtr operator()(const ast::SetVariables& set) {
    begin_reading();
    std::vector<Value> values;
    for (const ast::Assignment& each : set.assignments) {
      const bool is_system = each.target->op == Op::system_variable;
      const bool resets = is_system && each.value->op == Op::default_value;
      const Value given = resets ? Value() : constant_value(context_, *each.value);
      values.push_back(is_system ? checked_setting(context_.variables, each.target->name, given) : given);
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      const ast::Expr& target = *set.assignments[i].target;
      target.op == Op::system_variable ? set_system_variable(context_.variables, target.name, values[i])
                                       : context_.variables.set(target.name, values[i]);
    }
    return counted(0);
  }

  ResultPtr operator()(const ast::Show& what) {
    begin_reading();
    return buffered(show(context_, what));
  }

  ResultPtr operator()(const ast::TableCommand& command) {
    change([&] { execute(context_, command); });
    if (command.kind != ast::TableCommand::Kind::optimize) return counted(0);
    BufferedRows result_rows(context_, {"Table", "Op", "Msg_type", "Msg_text"});
    for (const ast::Name table : command.tables) result_rows.add({table, "optimize", "status", "OK"});
    return buffered(std::move(result_rows));
  }

  /// Runs any other statement that changes the database. Session::run has already handled those, such as
  /// BEGIN, that have no `execute`.
  template <class Statement>
  ResultPtr operator()(const Statement& statement) {
    // Made first, so that a lack of memory cannot fail a statement that has committed.
    ResultPtr result = result_without_rows();
    if constexpr (requires { execute(context_, statement); })
      change([&] { result->effect = Effect{execute(context_, statement)}; });
    context_.variables.row_count = static_cast<std::int64_t>(result->effect.affected_rows);
    return result;
  }

 private:
  void begin_reading() {
    if (owner_ == Owner::statement && resources_.statement->names_tables)
      resources_.transaction = engine_.read();
    context_.transaction = resources_.transaction.get();
  }

  void change(const std::function<void()>& body) {
    const TemporaryAccess& temporary = resources_.temporary;
    if (!temporary.transaction || !temporary.transaction->writable()) return change_stored(body);
    temporary.transaction->atomically([&] {
      if (!temporary.changes_only_temporary) return change_stored(body);
      begin_reading();
      body();
    });
    if (temporary.commits) temporary.transaction->commit();
  }

  void change_stored(const std::function<void()>& body) {
    if (owner_ == Owner::statement) resources_.transaction = engine_.write();
    engine::Transaction& transaction = *(context_.transaction = resources_.transaction.get());
    if (!transaction.writable())
      throw Error(ErrorCode::read_only, "A read-only transaction cannot change the database");
    const auto stop_polling = [](engine::Transaction* polled) {
      if (polled->active()) polled->on_progress({});
    };
    const std::unique_ptr<engine::Transaction, decltype(stop_polling)> polling(&transaction);
    transaction.on_progress([this] { context_.interruption.check(); });
    if (owner_ != Owner::statement) return transaction.atomically(body);
    body();
    transaction.commit();
  }

  std::uint64_t store_row(Query& query, std::span<const ast::Name> variables) const {
    if (variables.size() != query.outputs.size()) {
      throw Error(ErrorCode::different_column_counts, "INTO needs one variable for each column");
    }
    QueryRows rows(query);
    rows.open();
    if (!rows.next()) return 0;
    const std::vector<Value> values(rows.row().begin(), rows.row().end());
    if (rows.next()) throw Error(ErrorCode::too_many_rows, "Result consisted of more than one row");
    for (std::size_t i = 0; i < values.size(); ++i) context_.variables.set(variables[i], values[i]);
    return 1;
  }

  [[nodiscard]] ResultPtr counted(std::uint64_t affected) const {
    context_.variables.row_count = static_cast<std::int64_t>(affected);
    ResultPtr result = result_without_rows();
    result->effect.affected_rows = affected;
    return result;
  }

  [[nodiscard]] ResultPtr buffered(BufferedRows result_rows) const {
    return buffered_result(std::move(result_rows),
                           owner_ == Owner::caller ? resources_.transaction : nullptr);
  }

  const engine::Engine& engine_;
  Context context_;
  QueryResources resources_;
  Owner owner_;
};

}  // namespace

void Session::State::control(ast::Control what) {
  if (what == ast::Control::nothing) return;
  if (what == ast::Control::vacuum) {
    if (in_transaction) throw Error(ErrorCode::misuse, "VACUUM cannot run in a transaction; COMMIT first");
    return engine::vacuum(engine, base::check_interruption);
  }
  const std::lock_guard lock(mutex);
  in_transaction = false;
  // As in MySQL, BEGIN commits a transaction that is still open.
  // A rollback is explicit, since a bulk insert may share the transaction and would keep it open.
  try {
    if (const auto ending = std::exchange(open, nullptr); ending && ending->writable())
      what == ast::Control::rollback ? ending->rollback() : ending->commit();
  } catch (...) {
    temporary.end_transaction(false);
    throw;
  }
  temporary.end_transaction(what != ast::Control::rollback);
  savepoints.forget_ended();
  if (what != ast::Control::begin && what != ast::Control::begin_read_only) return;
  const bool reads = what == ast::Control::begin_read_only || engine.options().mode == OpenMode::read_only;
  open = reads ? engine.read() : engine.write();
  in_transaction = true;
}

std::shared_ptr<const Prepared> Session::State::find_named(ast::Name name, bool forget) {
  const std::lock_guard lock(named_mutex);
  const auto found = named.find(base::lowercase(name));
  if (found == named.end())
    throw Error(ErrorCode::unknown_statement, "Unknown prepared statement " + in_quotes(name));
  return forget ? named.extract(found).mapped() : found->second;
}

Session::Session(engine::Engine engine) : state_(std::make_shared<State>(std::move(engine))) {}

Session::~Session() { state_->control(ast::Control::rollback); }

void Session::vacuum() { run(prepare("VACUUM")); }

void Session::interrupt() noexcept { ++state_->interruptions; }

Interruption Session::watch_interrupts() const { return Interruption(state_->interruptions); }

AxisOrder Session::axis_order() const { return state_->variables.axis_order(); }

const QueryProgress& Session::progress() const { return state_->variables.progress; }

void Session::tune(const Tuning& tuning) { state_->variables.tuning = tuning; }

bool Session::in_transaction() const { return state_->in_transaction; }

std::shared_ptr<engine::Transaction> Session::transaction() const {
  const std::lock_guard lock(state_->mutex);
  return state_->open;
}

std::unique_ptr<Result> Session::run(const std::shared_ptr<const Prepared>& statement,
                                     std::span<const ValueView> parameters,
                                     const std::shared_ptr<engine::Transaction>& within) {
  const Interruption interruption = watch_interrupts();
  const base::InterruptionScope scope(&interruption);
  SessionVariables& variables = state_->variables;
  const auto* show = std::get_if<ast::Show>(&statement->statement);
  if (show == nullptr || show->kind != ast::Show::Kind::warnings) variables.clear_warnings();
  const std::string skipped = "A statement in a versioned comment was skipped: ";
  if (!statement->skipped_because.empty())
    variables.warn(ErrorCode::not_supported, skipped + statement->skipped_because);

  const bool autocommit = variables.autocommit;
  if (!autocommit && !within && !in_transaction() && opens_transaction(statement->statement))
    state_->control(ast::Control::begin);
  try {
    std::unique_ptr<Result> result = dispatch(statement, parameters, within);
    if (!autocommit && variables.autocommit) state_->control(ast::Control::commit);
    return result;
  } catch (const Error& error) {
    if (!statement->optional || error.code() == ErrorCode::lock_timeout) throw;
    defer_error(error);
    variables.warn(error.code(), skipped + error.what());
    return result_without_rows();
  }
}

std::unique_ptr<Result> Session::dispatch(const std::shared_ptr<const Prepared>& statement,
                                          std::span<const ValueView> parameters,
                                          const std::shared_ptr<engine::Transaction>& within) {
  if (parameters.size() != statement->parameters) {
    throw Error(ErrorCode::wrong_arguments, "The statement has " + std::to_string(statement->parameters) +
                                                " parameters (?), but " + std::to_string(parameters.size()) +
                                                " values were given");
  }
  if (within && !within->active()) throw Error(ErrorCode::misuse, "The transaction has ended");
  State& state = *state_;
  if (state.variables.progress.rows_read != 0) state.variables.progress.rows_read = 0;
  if (const auto* control = std::get_if<ast::Control>(&statement->statement)) {
    if (within && *control != ast::Control::nothing) {
      throw Error(ErrorCode::misuse,
                  "BEGIN, COMMIT, ROLLBACK and VACUUM cannot run in a transaction that the API opened");
    }
    state.control(*control);
  }
  if (const auto* savepoint = std::get_if<ast::Savepoint>(&statement->statement)) {
    const std::lock_guard lock(state.mutex);
    state.savepoints.run(*savepoint, within ? within : state.open, within ? nullptr : &state.temporary);
  }
  if (const auto* named = std::get_if<ast::NamedStatement>(&statement->statement)) {
    std::vector<Value> values;
    for (const ast::Expr* arg : named->args)
      values.push_back(arg->op == Op::variable ? state.variables.get(arg->name) : Value(arg->value));
    if (named->kind == ast::NamedStatement::Kind::execute) {
      return run(state.find_named(named->name, false), std::vector<ValueView>(values.begin(), values.end()),
                 within);
    }
    if (named->kind == ast::NamedStatement::Kind::prepare) {
      auto prepared = prepare_named(values[0]);
      const std::lock_guard lock(state.named_mutex);
      state.named.insert_or_assign(base::lowercase(named->name), std::move(prepared));
    } else {
      state.find_named(named->name, true);
    }
  }

  std::shared_ptr<StoredSqlCache> stored_sql = state.variables.stored_sql_cache();
  const Context context{nullptr,
                        parameters,
                        state.variables,
                        *stored_sql,
                        *base::InterruptionScope::current(),
                        statement->terms,
                        state.engine.options().sort_bytes,
                        state.engine.options().threads};
  if (!within && state.in_transaction) {
    const std::lock_guard lock(state.mutex);
    if (state.open)
      return StatementRunner(state.engine, context,
                             {state_, statement, state.open, std::move(stored_sql),
                              state.temporary.access_for(statement->statement, true)},
                             Owner::session)
          .start();
  }
  return StatementRunner(state.engine, context,
                         {state_, statement, within, std::move(stored_sql),
                          state.temporary.access_for(statement->statement, false)},
                         within ? Owner::caller : Owner::statement)
      .start();
}

}  // namespace hectare::sql
