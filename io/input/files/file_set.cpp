#include "io/input/files/file_set.hpp"

#include <zip.h>

#include <algorithm>

#include "base/os/paths.hpp"
#include "base/os/shared_library.hpp"
#include "base/os/streams.hpp"
#include "io/input/files/input_stream.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

namespace fs = std::filesystem;

class Folder final : public FileSet {
 public:
  explicit Folder(fs::path folder) : folder_(std::move(folder)) {
    for (const fs::path& entry : base::entries_of(folder_.empty() ? "." : folder_)) {
      std::error_code ignored;
      if (fs::is_regular_file(entry, ignored)) add_name(entry.filename());
    }
    std::ranges::sort(names_);
  }
  base::File open(const std::string& name) override { return {folder_ / name, base::Open::read}; }

 private:
  fs::path folder_;
};

struct ZipLibrary : base::SharedLibrary {
  ZipLibrary() : base::SharedLibrary(HECTARE_ZIP_SONAME, "reading a zip archive") {}
  HECTARE_IMPORT(zip_discard);
  HECTARE_IMPORT(zip_fclose);
  HECTARE_IMPORT(zip_fdopen);
  HECTARE_IMPORT(zip_file_strerror);
  HECTARE_IMPORT(zip_fopen);
  HECTARE_IMPORT(zip_fread);
  HECTARE_IMPORT(zip_get_num_entries);
  HECTARE_IMPORT(zip_stat);
  HECTARE_IMPORT(zip_stat_index);
  HECTARE_IMPORT(zip_strerror);
};

class Zip final : public FileSet {
 public:
  Zip(const base::File& file, const ReadContext& context)
      : archive_(nullptr, zip_.zip_discard),
        name_(file.path()),
        scratch_(context.scratch),
        monitor_(context.monitor) {
    base::Descriptor descriptor = base::duplicate(file.descriptor());
    archive_.reset(zip_.zip_fdopen(descriptor.get(), 0, nullptr));
    if (!archive_) throw_bad_input(name_ + ": the zip archive is damaged or cut short");
    descriptor.release();  // libzip has taken it.
    const auto count = static_cast<zip_uint64_t>(zip_.zip_get_num_entries(archive_.get(), 0));
    const std::uint64_t size = regular_file_size(file).value_or(0);
    std::uint64_t inflated = 0;
    for (zip_uint64_t i = 0; i < count; ++i) {
      zip_stat_t entry;
      if (zip_.zip_stat_index(archive_.get(), i, 0, &entry) != 0 || entry.name == nullptr) continue;
      add_name(entry.name);
      check_inflation(name_, size, entry.size);  // Alone first, so that the sum cannot overflow.
      inflated += entry.size;
      check_inflation(name_, size, inflated);
    }
    std::ranges::sort(names_);
  }

  base::File open(const std::string& name) override {
    base::File copy = temporary_file(scratch_, name_ + "/" + printable(name));
    const std::unique_ptr<zip_file_t, decltype(zip_.zip_fclose)> member(
        zip_.zip_fopen(archive_.get(), name.c_str(), 0), zip_.zip_fclose);
    zip_stat_t entry;
    if (!member || zip_.zip_stat(archive_.get(), name.c_str(), 0, &entry) != 0)
      throw_bad_input(copy.path() + ": " + zip_.zip_strerror(archive_.get()));
    std::string block(std::size_t{64} << 10, '\0');
    while (const zip_int64_t got = zip_.zip_fread(member.get(), block.data(), block.size())) {
      if (got < 0) throw_bad_input(copy.path() + ": " + zip_.zip_file_strerror(member.get()));
      if (static_cast<zip_uint64_t>(got) > entry.size)
        throw_bad_input(copy.path() + " is damaged: it inflates past its stated size");
      entry.size -= static_cast<zip_uint64_t>(got);
      base::write_all(copy.descriptor(), {block.data(), static_cast<std::size_t>(got)}, copy.path());
      monitor_.check();
    }
    base::seek_to_start(copy);
    return copy;
  }

 private:
  const ZipLibrary zip_;
  std::unique_ptr<zip_t, decltype(ZipLibrary::zip_discard)> archive_;
  std::string name_;
  fs::path scratch_;
  ProgressMonitor& monitor_;
};

}  // namespace

void FileSet::add_name(const std::string& name) {
  // This also leaves out the "._" twin that macOS adds for each file.
  const std::string last = fs::path(name).filename();
  if (!last.empty() && !last.starts_with('.')) names_.push_back(name);
}

std::optional<base::File> FileSet::open_sibling(const std::string& name, std::string_view extension) {
  const std::string wanted = fs::path(name).replace_extension(extension);
  auto found = std::ranges::find(names_, wanted);
  if (found == names_.end()) {
    found = std::ranges::find_if(names_,
                                 [&](const auto& each) { return base::equals_ignoring_case(each, wanted); });
  }
  return found != names_.end() ? std::optional(open(*found)) : std::nullopt;
}

std::unique_ptr<FileSet> open_folder(const fs::path& folder) { return std::make_unique<Folder>(folder); }

std::unique_ptr<FileSet> open_zip(const base::File& archive, const ReadContext& context) {
  return std::make_unique<Zip>(archive, context);
}

}  // namespace hectare::io
