/* Why a GPU may be missing from the list of devices. */
#include "device/opencl/opencl.h"

#include "base/text.h"

#include <dirent.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NVIDIA_LIBRARY "libnvidia-opencl.so.1"

static bool names_nvidia(const char *path)
{
    char line[512] = "";
    FILE *file = fopen(path, "r");
    const bool has_line = file != NULL && fgets(line, sizeof line, file) != NULL;
    if (file != NULL) {
        fclose(file);
    }
    return has_line && strstr(line, "libnvidia-opencl") != NULL;
}

/* The loader finds drivers by the files in one folder. */
static bool has_vendor_file(const char *folder)
{
    DIR *entries = opendir(folder);
    bool is_found = entries == NULL && names_nvidia(folder);
    for (const struct dirent *entry;
         entries != NULL && !is_found && (entry = readdir(entries)) != NULL;) {
        char path[4096];
        fs_format(path, sizeof path, "%s/%s", folder, entry->d_name);
        const char *extension = strrchr(entry->d_name, '.');
        is_found = extension != NULL && strcmp(extension, ".icd") == 0 && names_nvidia(path);
    }
    if (entries != NULL) {
        closedir(entries);
    }
    return is_found;
}

/* Containers often get the driver's library without the file that names it. */
static bool is_nvidia_unlisted(const fs_opencl_device *devices, size_t count, const char *folder)
{
    for (size_t k = 0; k < count; ++k) {
        if (strstr(devices[k].platform, "NVIDIA") != NULL) {
            return false;
        }
    }
    /* A driver is not safe to unload. */
    return !has_vendor_file(folder) && dlopen(NVIDIA_LIBRARY, RTLD_LAZY | RTLD_LOCAL) != NULL;
}

fs_advice fs_opencl_advice(const fs_opencl_device *devices, size_t count)
{
    const char *asked = getenv("OCL_ICD_VENDORS");
    const char *folder = asked != NULL && *asked != '\0' ? asked : "/etc/OpenCL/vendors";
    fs_advice advice = {""};
    if (is_nvidia_unlisted(devices, count, folder)) {
        fs_format(advice.text, sizeof advice.text,
                  "NVIDIA's OpenCL library is installed, but no vendor file in %.200s names it. As "
                  "root, run: "
                  "mkdir -p /etc/OpenCL/vendors && echo " NVIDIA_LIBRARY
                  " >/etc/OpenCL/vendors/nvidia.icd. "
                  "Without root, write that file in a folder of your own, and set OCL_ICD_VENDORS "
                  "to the folder",
                  folder);
    } else if (count == 0) {
        fs_format(advice.text, sizeof advice.text,
                  "install your GPU's OpenCL driver, or PoCL to run OpenCL on the CPU (on Debian "
                  "or Ubuntu: "
                  "apt-get install pocl-opencl-icd); Mesa's driver shows a GPU only when "
                  "RUSTICL_ENABLE names "
                  "it, as in RUSTICL_ENABLE=radeonsi or iris");
    }
    return advice;
}
