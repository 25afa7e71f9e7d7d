hectare_layer()
target_link_libraries(hectare_base PUBLIC Threads::Threads
  PRIVATE Boost::headers HectareNeeds::utf8proc HectareNeeds::xxHash spdlog::spdlog ${CMAKE_DL_LIBS})

# Only files and the shell have other encodings than UTF-8.
if(HECTARE_IO)
  target_link_libraries(hectare_base PRIVATE Iconv::Iconv)
else()
  set_source_files_properties(os/utf8_converter.cpp PROPERTIES HEADER_FILE_ONLY ON)
endif()
if(NOT HECTARE_BUILD_PROGRAM)
  set_source_files_properties(os/memory_limit.cpp os/poller.cpp os/signal_handlers.cpp os/socket.cpp os/terminal.cpp
                              PROPERTIES HEADER_FILE_ONLY ON)
endif()
