#include "tools/shell/line_editor.hpp"

#include <histedit.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <utility>

#include "base/os/signal_handlers.hpp"
#include "base/os/terminal.hpp"
#include "base/text/ascii.hpp"

namespace hectare::tools {
namespace {

constexpr int history_entries = 2000;

std::string history_path() {
  if (const char* chosen = std::getenv("HECTARE_HISTORY")) return chosen;
  const char* home = std::getenv("HOME");
  return home != nullptr ? std::string(home) + "/.hectare_history" : "";
}

EditLine* new_editor() {
  // Without a UTF-8 locale libedit drops every letter beyond ASCII.
  base::use_utf8_locale();
  return el_init("hectare", stdin, stdout, stderr);
}

bool is_name_byte(char c) { return base::is_letter(c) || base::is_digit(c) || c == '_'; }

}  // namespace

LineEditor::LineEditor(Words completions)
    : completions_(std::move(completions)),
      history_path_(history_path()),
      history_(history_init(), history_end),
      editor_(new_editor(), el_end) {
  if (!history_ || !editor_) throw std::bad_alloc();
  HistEvent event;
  history(history_.get(), &event, H_SETSIZE, history_entries);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  if (!history_path_.empty()) history(history_.get(), &event, H_LOAD, history_path_.c_str());
  EditLine* editor = editor_.get();
  el_set(editor, EL_CLIENTDATA, this);
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_SIGNAL, 1);
  el_set(editor, EL_PROMPT, prompt_of);
  el_set(editor, EL_HIST, history, history_.get());
  el_set(editor, EL_ADDFN, "complete-name", "Complete a name", complete);
  el_set(editor, EL_BIND, "^I", "complete-name", nullptr);
  el_set(editor, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
  el_set(editor, EL_BIND, "\033[3~", "ed-delete-next-char", nullptr);
  el_set(editor, EL_BIND, "\033[1;5D", "ed-prev-word", nullptr);
  el_set(editor, EL_BIND, "\033[1;5C", "em-next-word", nullptr);
  el_source(editor, nullptr);
}

LineEditor::Outcome LineEditor::read(std::string prompt, std::string& line) {
  prompt_ = std::move(prompt);
  int count = 0;
  const char* text = nullptr;
  const bool signalled = base::is_broken_off_by_signal([&] { text = el_gets(editor_.get(), &count); });
  if (text == nullptr) return count < 0 && signalled ? Outcome::cancelled : Outcome::end;
  line = text;
  if (!line.ends_with('\n')) line += '\n';
  return Outcome::line;
}

void LineEditor::remember(const std::string& entry) {
  HistEvent event;
  history(history_.get(), &event, H_ENTER, entry.c_str());
  if (!history_path_.empty()) history(history_.get(), &event, H_SAVE, history_path_.c_str());
}

LineEditor& LineEditor::of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

char* LineEditor::prompt_of(EditLine* editor) { return of(editor).prompt_.data(); }

unsigned char LineEditor::complete(EditLine* editor, int /*key*/) {
  const LineInfo& line = *el_line(editor);
  const char* start = line.cursor;
  while (start != line.buffer && is_name_byte(start[-1])) --start;
  const std::string typed(start, line.cursor);
  // If more input is already waiting, the tab was pasted rather than pressed, and is only white space.
  if (typed.empty() || base::has_waiting_input(base::standard_input))
    return el_insertstr(editor, " ") == 0 ? CC_REFRESH : CC_ERROR;
  std::vector<std::string> words = of(editor).completions_();
  std::erase_if(words, [&](std::string_view word) {
    return !base::equals_ignoring_case(word.substr(0, typed.size()), typed);
  });
  if (words.empty()) return CC_ERROR;
  std::sort(words.begin(), words.end());
  words.erase(std::unique(words.begin(), words.end()), words.end());

  // Complete as far as all the words agree. If that adds nothing, list them.
  std::string shared = words[0];
  for (const std::string_view word : words) {
    while (!base::equals_ignoring_case(word.substr(0, shared.size()), shared)) shared.pop_back();
  }
  if (shared.size() > typed.size() || words.size() == 1) {
    el_deletestr(editor, static_cast<int>(typed.size()));
    el_insertstr(editor, shared.c_str());
    return CC_REFRESH;
  }
  std::putchar('\n');
  for (const std::string& word : words) std::printf("%s  ", word.c_str());
  std::putchar('\n');
  return CC_REDISPLAY;
}

}  // namespace hectare::tools
