# A separate project that uses an installed Doric, as anyone's would.
cmake_minimum_required(VERSION 3.25)
project(Consumer CXX)

set(CMAKE_CXX_STANDARD 17) # the public headers must not need more
find_package(Doric 1.0 REQUIRED)
add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE Doric::doric)
