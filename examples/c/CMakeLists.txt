# Against the Python package:
#   cmake -B build -Dreanneal_DIR="$(python -c 'import reanneal; print(reanneal.get_cmake_dir())')"
#   cmake --build build
cmake_minimum_required(VERSION 3.20)
project(reanneal_examples C)

find_package(reanneal REQUIRED)

add_executable(camel camel.c)
target_link_libraries(camel PRIVATE reanneal::reanneal)
