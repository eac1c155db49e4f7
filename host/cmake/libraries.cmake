# Finds what the build needs. All that is missing is named at once, with its Debian or Ubuntu package.
set(missing "")
macro(need is_found name package)
  if(NOT ${is_found})
    list(APPEND missing "${name} (${package})")
  endif()
endmacro()

find_package(Threads REQUIRED)
find_package(OpenMP QUIET COMPONENTS C)
need(OpenMP_C_FOUND OpenMP "gcc, or libomp-dev for clang")
find_package(OpenCL QUIET)
need(OpenCL_FOUND "the OpenCL loader and headers" ocl-icd-opencl-dev)
find_package(GIF 5 QUIET)
need(GIF_FOUND "giflib 5" libgif-dev)
find_file(FSTEFAN_FONT DejaVuSans.ttf DOC "The font that is built in"
          PATH_SUFFIXES share/fonts/truetype/dejavu share/fonts/dejavu-sans-fonts share/fonts/dejavu
                        share/fonts/truetype share/fonts/TTF fonts)
need(FSTEFAN_FONT "DejaVuSans.ttf, whose path FSTEFAN_FONT may give" fonts-dejavu-core)
find_package(PkgConfig QUIET)
need(PKG_CONFIG_FOUND pkg-config pkg-config)

set(modules libpng libtiff-4 libjpeg libexif expat zlib inih libcjson cairo-ft cminpack)
set(packages libpng-dev libtiff-dev libjpeg-dev libexif-dev libexpat1-dev zlib1g-dev libinih-dev
             libcjson-dev libcairo2-dev libcminpack-dev)
if(PKG_CONFIG_FOUND)
  foreach(module package IN ZIP_LISTS modules packages)
    pkg_check_modules(has_${module} QUIET ${module})
    need(has_${module}_FOUND ${module} ${package})
  endforeach()
endif()
# Not every package of it has a file for pkg-config.
find_library(FSTEFAN_ISAL isal)
find_path(FSTEFAN_ISAL_HEADERS isa-l/igzip_lib.h)
need(FSTEFAN_ISAL ISA-L libisal-dev)
need(FSTEFAN_ISAL_HEADERS "ISA-L's headers" libisal-dev)

if(missing)
  list(JOIN missing "\n  " missing)
  message(FATAL_ERROR "fstefan needs these, which were not found:\n  ${missing}\n")
endif()
pkg_check_modules(FSTEFAN_IO REQUIRED QUIET IMPORTED_TARGET ${modules})
set_property(TARGET PkgConfig::FSTEFAN_IO APPEND PROPERTY INTERFACE_LINK_LIBRARIES "${FSTEFAN_ISAL}")
set_property(TARGET PkgConfig::FSTEFAN_IO APPEND PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${FSTEFAN_ISAL_HEADERS}")
