#include "io/load/target_database.hpp"

#include <utility>

#include "base/os/file_status.hpp"
#include "base/os/paths.hpp"

namespace hectare::io {
namespace {

/// None if nothing has the name.
std::optional<base::FileIdentity> identity_of_name(const std::filesystem::path& path) {
  const auto status = base::link_status_of(path);
  if (!status) return std::nullopt;
  return status->identity;
}

}  // namespace

TargetDatabase::TargetDatabase(std::filesystem::path path) : path_(std::move(path)) {
  // While we waited for the transaction, another load may have failed and removed the file that it created.
  std::optional<base::FileIdentity> opened;
  do {
    transaction_.reset();
    engine_.reset();
    created_ = !identity_of_name(path_);
    try {
      engine_.emplace(path_);
    } catch (const Error& error) {
      if (created_ && error.code() == ErrorCode::disk_full) remove_files();
      throw;
    }
    opened = identity_of_name(path_);
    transaction_ = engine_->write();
  } while (identity_of_name(path_) != opened);
  created_ = created_ && transaction_->table_names().empty();
}

TargetDatabase::~TargetDatabase() {
  if (created_) remove_files();
}

void TargetDatabase::commit() {
  try {
    transaction_->commit();
    created_ = false;
  } catch (...) {
    // The lock is gone with the transaction, so someone else may have written since.
    try {
      created_ = created_ && engine_->read()->table_names().empty();
    } catch (const Error&) {
      created_ = false;
    }
    throw;
  }
}

void TargetDatabase::remove_files() const noexcept {
  for (const char* suffix : {"-wal", "-lock", ""}) base::try_remove_file(path_.native() + suffix);
}

}  // namespace hectare::io
