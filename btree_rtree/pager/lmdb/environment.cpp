#include "btree_rtree/pager/lmdb/environment.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include <hectare/error.hpp>

namespace hectare::btree_rtree {

Environment open_environment(const base::File& file, std::uint64_t map_bytes) {
  // LMDB opens files only by name, and the file's own name may by now be another file's.
  std::string name = "/proc/self/fd/" + std::to_string(file.descriptor());
  if (::access(name.c_str(), F_OK) != 0) {
    struct stat named = {};
    struct stat held = {};
    name = file.path();
    if (::stat(name.c_str(), &named) != 0 || ::fstat(file.descriptor(), &held) != 0 ||
        named.st_ino != held.st_ino)
      throw base::system_error(ENOENT, "write", name);
  }
  MDB_env* raw = nullptr;
  require(mdb_env_create(&raw), "open", file.path());
  Environment environment(raw, mdb_env_close);
  mdb_env_set_mapsize(raw, map_bytes);
  require(mdb_env_open(raw, name.c_str(), MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOMETASYNC, 0), "map", file.path());
  mdb_filehandle_t descriptor = -1;
  if (mdb_env_get_fd(raw, &descriptor) == MDB_SUCCESS) ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return environment;
}

void require(int status, std::string_view action, const std::string& path) {
  if (status == MDB_SUCCESS) return;
  // LMDB turns a short write into EIO, and a full disk is its usual cause.
  if (status == EIO)
    throw Error(ErrorCode::io,
                "Cannot write '" + path + "': the disk is full, or an input/output error occurred");
  if (status > 0) throw base::system_error(status, action, path);
  if (status == MDB_MAP_FULL) throw base::system_error(ENOMEM, action, path);
  throw base::damage(path, std::string("LMDB reports ") + mdb_strerror(status));
}

}  // namespace hectare::btree_rtree
