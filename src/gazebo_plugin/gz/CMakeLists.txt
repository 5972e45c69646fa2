# scripts/run-gz builds this, and sets GZ_SIM_MAJOR to the version that it will start.
cmake_minimum_required(VERSION 3.16)
project(pursuit_lab_gz C CXX)

# From gz-sim 10 on, a package's name has no number.
if(GZ_SIM_MAJOR LESS 10)
  set(sim gz-sim${GZ_SIM_MAJOR})
else()
  set(sim gz-sim)
endif()
find_package(${sim} ${GZ_SIM_MAJOR} REQUIRED)

add_library(pursuit_lab_gz_lockstep MODULE lockstep.cc)
target_compile_features(pursuit_lab_gz_lockstep PRIVATE cxx_std_17)
target_link_libraries(pursuit_lab_gz_lockstep PRIVATE ${sim}::core)
# That target lists the libraries of the window and of sound too, which a server need not load.
target_link_options(pursuit_lab_gz_lockstep PRIVATE -Wl,--as-needed)
