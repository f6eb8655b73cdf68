cmake_minimum_required(VERSION 3.18...3.30)
project(faulttree LANGUAGES CXX)

option(FAULTTREE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS faulttree/diagram/kernel/*.cpp)
nanobind_add_module(_kernel NOMINSIZE NB_DOMAIN faulttree ${sources})
target_link_libraries(_kernel PRIVATE Threads::Threads)

if(NOT MSVC)
  # Without fused multiply-add, the order heuristics break ties alike on every processor.
  target_compile_options(_kernel PRIVATE -Wall -Wextra -ffp-contract=off)
endif()

if(FAULTTREE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_kernel PRIVATE ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(_kernel PRIVATE ${sanitizers})
endif()

install(TARGETS _kernel LIBRARY DESTINATION faulttree/diagram)
