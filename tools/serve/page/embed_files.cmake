# Writes files as C++ initialisers of {name, media type, content}, for map_page.cpp to include:
#
#   cmake -DOUTPUT=page_files.inc "-DFILES=index.html;page.css" -P embed_files.cmake
set(media_type.html text/html)
set(media_type.css text/css)
set(media_type.js text/javascript)
set(media_type.svg image/svg+xml)

string(REPEAT "." 100 one_line_of_digits)
set(initialisers "")
foreach(path ${FILES})
  cmake_path(GET path FILENAME name)
  cmake_path(GET path EXTENSION LAST_ONLY extension)
  set(type "${media_type${extension}}")
  if(NOT type)
    set(type text/plain)
  endif()
  file(SIZE ${path} size)
  file(READ ${path} content HEX)
  string(REGEX REPLACE "(${one_line_of_digits})" "\\1\"\n\"" content "${content}")
  string(REGEX REPLACE "([0-9a-f][0-9a-f])" "\\\\x\\1" content "${content}")
  string(APPEND initialisers "{\"${name}\", \"${type}; charset=utf-8\", {\n\"${content}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "${initialisers}")
