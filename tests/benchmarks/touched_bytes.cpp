// An Oclgrind plugin. For each launch it prints the kernel, and the bytes of global memory that it
// touched: each that it read before writing it, and each that it wrote.
#include <oclgrind/Context.h>
#include <oclgrind/KernelInvocation.h>
#include <oclgrind/Memory.h>
#include <oclgrind/Plugin.h>

#include <cstdio>
#include <unordered_map>

// All that is needed of oclgrind/Kernel.h, which would want LLVM's headers.
class oclgrind::Kernel
{
  public:
    const std::string &getName() const;
};

using namespace oclgrind;

class TouchedBytes : public Plugin
{
    enum { READ = 1, WRITTEN = 2 };
    std::unordered_map<size_t, std::vector<char>> buffers;
    size_t count = 0;

    void touch(const Memory *memory, size_t address, size_t size, char way)
    {
        if (memory->getAddressSpace() != AddrSpaceGlobal) {
            return;
        }
        std::vector<char> &seen = buffers[memory->extractBuffer(address)];
        const size_t first = memory->extractOffset(address);
        seen.resize(std::max(seen.size(), first + size));
        for (size_t byte = first; byte < first + size; ++byte) {
            count += (seen[byte] & (way | WRITTEN)) == 0;
            seen[byte] |= way;
        }
    }

  public:
    using Plugin::Plugin;
    bool isThreadSafe() const override
    {
        return false;
    }
    void memoryLoad(const Memory *memory, const WorkItem *, size_t address, size_t size) override
    {
        touch(memory, address, size, READ);
    }
    void memoryStore(const Memory *memory, const WorkItem *, size_t address, size_t size,
                     const uint8_t *) override
    {
        touch(memory, address, size, WRITTEN);
    }
    void kernelEnd(const KernelInvocation *launch) override
    {
        std::fprintf(stderr, "touched %s %zu\n", launch->getKernel()->getName().c_str(), count);
        buffers.clear();
        count = 0;
    }
};

extern "C" void initializePlugins(Context *context)
{
    context->registerPlugin(new TouchedBytes(context));
}
