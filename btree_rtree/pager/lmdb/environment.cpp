#include "btree_rtree/pager/lmdb/environment.hpp"

#include <hectare/error.hpp>

#include "base/os/file_status.hpp"
#include "base/os/paths.hpp"

namespace hectare::btree_rtree {

Environment open_environment(const base::File& file, std::uint64_t map_bytes) {
  // LMDB opens files only by name, and the file's own name may by now be another file's.
  std::string name = base::reopening_path(file);
  if (!base::path_exists(name)) {
    name = file.path();
    const auto named = base::FileIdentity::at(name.c_str());
    if (!named || *named != base::FileIdentity::of(file))
      throw base::system_error(std::errc::no_such_file_or_directory, "write", name);
  }
  MDB_env* raw = nullptr;
  require(mdb_env_create(&raw), "open", file.path());
  Environment environment(raw, mdb_env_close);
  mdb_env_set_mapsize(raw, map_bytes);
  require(mdb_env_open(raw, name.c_str(), MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOMETASYNC, 0), "map", file.path());
  mdb_filehandle_t descriptor = -1;
  if (mdb_env_get_fd(raw, &descriptor) == MDB_SUCCESS) base::close_on_exec(descriptor);
  return environment;
}

void require(int status, std::string_view action, const std::string& path) {
  if (status == MDB_SUCCESS) return;
  // LMDB turns a short write into EIO, and a full disk is its usual cause.
  if (static_cast<std::errc>(status) == std::errc::io_error)
    throw Error(ErrorCode::io,
                "Cannot write '" + path + "': the disk is full, or an input/output error occurred");
  if (status > 0) throw base::system_error(status, action, path);
  if (status == MDB_MAP_FULL) throw base::system_error(std::errc::not_enough_memory, action, path);
  throw base::damage(path, std::string("LMDB reports ") + mdb_strerror(status));
}

}  // namespace hectare::btree_rtree
