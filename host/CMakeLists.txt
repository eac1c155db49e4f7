function(list_sources variable)
  list(TRANSFORM ARGN APPEND "/*.c")
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

add_library(fstefan_headers INTERFACE)
target_include_directories(fstefan_headers INTERFACE
  "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/host" "${PROJECT_SOURCE_DIR}/kernels")
target_link_libraries(fstefan_headers INTERFACE OpenMP::OpenMP_C Threads::Threads m ${CMAKE_DL_LIBS})

# ---- The solver and its back ends ----

file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/kernels/*")
set(generated "${CMAKE_CURRENT_BINARY_DIR}/generated")
set(embedded "${generated}/kernel_source.c" "${generated}/kernel_entries.c")
add_custom_command(OUTPUT ${embedded} "${generated}/kernel_arguments.h" "${generated}/kernel_calls.h"
  COMMAND "${CMAKE_COMMAND}" "-DKERNELS=${PROJECT_SOURCE_DIR}/kernels" "-DFOLDER=${generated}"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/cmake/embed_kernels.cmake"
  DEPENDS ${kernel_files} cmake/embed_kernels.cmake VERBATIM)
add_custom_target(fstefan_generated DEPENDS ${embedded})
add_dependencies(fstefan_headers fstefan_generated)
target_include_directories(fstefan_headers INTERFACE "${generated}")

list_sources(solver_sources base formula model solver solver/* device device/cpu device/opencl)
list(FILTER solver_sources EXCLUDE REGEX "/cpu/kernels.c$")
add_library(fstefan_solver OBJECT ${solver_sources} ${embedded})
target_link_libraries(fstefan_solver PUBLIC fstefan_headers OpenCL::OpenCL PkgConfig::FSTEFAN_IO)
target_compile_definitions(fstefan_solver PRIVATE FS_VERSION="${PROJECT_VERSION}")
set_source_files_properties(base/system.c PROPERTIES COMPILE_DEFINITIONS _GNU_SOURCE)
set(objects $<TARGET_OBJECTS:fstefan_solver>)

# The CPU path's kernels, for each precision and instruction set; one is chosen at run time.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2)
  target_compile_definitions(fstefan_solver PRIVATE FS_HAVE_AVX2)
endif()
foreach(precision double single)
  foreach(instructions ${instruction_sets})
    set(name fstefan_kernels_${precision}_${instructions})
    add_library(${name} OBJECT device/cpu/kernels.c)
    target_link_libraries(${name} PRIVATE fstefan_headers)
    target_compile_definitions(${name} PRIVATE FS_DOUBLE=$<STREQUAL:${precision},double>
                               FS_RUNNER=fs_cpu_run_${precision}_${instructions})
    target_compile_options(${name} PRIVATE -fno-math-errno -fno-trapping-math
                           "$<$<STREQUAL:${instructions},avx2>:-mavx2;-mfma;-mbmi2>" $<$<CONFIG:>:-O3>)
    list(APPEND objects $<TARGET_OBJECTS:${name}>)
  endforeach()
endforeach()

# ---- The library ----

list_sources(library_sources io draw theory case start output run observations study fit)
add_library(fstefan_objects OBJECT ${library_sources})
target_link_libraries(fstefan_objects PUBLIC fstefan_headers PkgConfig::FSTEFAN_IO GIF::GIF)
set_source_files_properties(draw/font.c PROPERTIES COMPILE_DEFINITIONS "FS_FONT=\"${FSTEFAN_FONT}\"" OBJECT_DEPENDS "${FSTEFAN_FONT}")
list(APPEND objects $<TARGET_OBJECTS:fstefan_objects>)
set(dependencies fstefan_headers OpenCL::OpenCL PkgConfig::FSTEFAN_IO GIF::GIF)

add_library(fstefan_library SHARED ${objects})
add_library(fstefan::fstefan ALIAS fstefan_library)
target_link_libraries(fstefan_library PRIVATE ${dependencies})
target_include_directories(fstefan_library INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
set_target_properties(fstefan_library PROPERTIES OUTPUT_NAME fstefan EXPORT_NAME fstefan
  VERSION ${PROJECT_VERSION} SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# The same code for the program and the tests, so that the program runs from anywhere.
add_library(fstefan_static STATIC ${objects})
target_link_libraries(fstefan_static PUBLIC ${dependencies})

# ---- The program ----

list_sources(program_sources cli)
add_executable(fstefan ${program_sources})
target_link_libraries(fstefan PRIVATE fstefan_static)
set_target_properties(fstefan PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
if(FSTEFAN_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(FSTEFAN_MPI AND MPI_C_FOUND)
  target_link_libraries(fstefan PRIVATE MPI::MPI_C)
  target_compile_definitions(fstefan PRIVATE FS_HAVE_MPI)
else()
  message(STATUS "fstefan: without MPI, a sweep runs in one process")
endif()
