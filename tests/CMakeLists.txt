pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

add_library(test_support OBJECT support/support.c support/models.c)
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_libraries(test_support PUBLIC fstefan_static PkgConfig::CMOCKA)

add_library(test_shim OBJECT support/shim.c)
target_link_libraries(test_shim PUBLIC test_support)
foreach(call CreateContext CreateCommandQueue CreateProgramWithSource CreateProgramWithBinary CreateKernel CreateBuffer
        ReleaseContext ReleaseCommandQueue ReleaseProgram ReleaseKernel ReleaseMemObject ReleaseEvent
        SetKernelArg Finish WaitForEvents GetEventProfilingInfo EnqueueWriteBuffer EnqueueFillBuffer
        EnqueueCopyBuffer EnqueueReadBuffer EnqueueNDRangeKernel BuildProgram GetKernelWorkGroupInfo GetPlatformIDs
        GetDeviceIDs GetDeviceInfo)
  target_link_options(test_shim INTERFACE "LINKER:--wrap=cl${call}")
endforeach()

add_library(as_gpu MODULE support/as_gpu.c)
target_compile_definitions(as_gpu PRIVATE _GNU_SOURCE)
target_include_directories(as_gpu PRIVATE ${OpenCL_INCLUDE_DIRS})
target_link_libraries(as_gpu PRIVATE ${CMAKE_DL_LIBS})

file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.c)
foreach(source ${test_sources})
  string(REGEX REPLACE "^test_(.*)\\.c$" "\\1" name "${source}")
  add_executable(test_${name} "${source}")
  target_link_libraries(test_${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND test_${name})
endforeach()
target_link_libraries(test_kernels_cross PRIVATE test_shim)
target_link_libraries(test_devices PRIVATE test_shim)
target_link_libraries(test_opening PRIVATE test_shim)
target_sources(test_random_cases PRIVATE support/random_case.c)
target_sources(test_fuzz PRIVATE fuzz/readers.c)

set(locale "${CMAKE_CURRENT_BINARY_DIR}/de_DE.UTF-8")
add_custom_command(OUTPUT "${locale}/LC_NUMERIC" COMMAND localedef -i de_DE -f UTF-8 "${locale}" VERBATIM)
target_sources(test_library PRIVATE "${locale}/LC_NUMERIC")

function(add_script_test name)
  add_test(NAME ${name}
           COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/scripts/test_${name}.sh" "${PROJECT_BINARY_DIR}" ${ARGN})
endfunction()

add_script_test(commands)
add_script_test(signals)
add_script_test(layers)
add_script_test(launch_types)
add_script_test(tutorial)
get_target_property(program_definitions fstefan COMPILE_DEFINITIONS)
if(FS_HAVE_MPI IN_LIST program_definitions)
  add_script_test(sweep "${MPIEXEC_EXECUTABLE}")
else()
  add_script_test(sweep)
endif()
# These check the kernels' source and the packages, which the sanitizers do not touch.
if(NOT FSTEFAN_SANITIZE)
  add_script_test(install)
  add_script_test(python)
  set_tests_properties(python PROPERTIES COST 100 DEPENDS devices)
  # These compile the source again, with other tools, so tests/run.sh runs them only when asked.
  foreach(name gpu_targets oclgrind packages)
    add_script_test(${name})
    set_tests_properties(${name} PROPERTIES COST 100 LABELS rebuild)
  endforeach()
endif()
# One test fills the driver's cache of compiled kernels, while those that need no driver run beside it.
set_tests_properties(devices PROPERTIES COST 200)
set_tests_properties(opening PROPERTIES DEPENDS devices)
set_tests_properties(kernels_cross PROPERTIES COST 150 DEPENDS devices)

# PoCL's LLVM gives threads a signal stack of its own, which ASan would try to free.
# ASan misreads the bounds of a driver's thread-local block that starts 16 bytes into a page, and the leak
# check then crashes. Without that guess it still scans such blocks, as the loader's allocations.
set(asan_options use_sigaltstack=0:intercept_tls_get_addr=0)
get_directory_property(all_tests TESTS)
set_tests_properties(${all_tests} PROPERTIES TIMEOUT 1500 ENVIRONMENT
  "POCL_WORK_GROUP_SPECIALIZATION=0;XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache;LOCPATH=${CMAKE_CURRENT_BINARY_DIR};ASAN_OPTIONS=${asan_options};LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.txt:print_suppressions=0")

if(FSTEFAN_SANITIZE AND CMAKE_C_COMPILER_ID STREQUAL Clang)
  add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/readers.c)
  target_include_directories(fuzzer PRIVATE .)
  target_link_libraries(fuzzer PRIVATE fstefan_static -fsanitize=fuzzer)
endif()

foreach(name bench_bytes tumour_costs)
  add_executable(${name} EXCLUDE_FROM_ALL benchmarks/${name}.c)
  target_link_libraries(${name} PRIVATE test_support)
endforeach()

add_executable(library_example ../examples/library.c)
target_link_libraries(library_example PRIVATE fstefan::fstefan)
