# The adapter's firmware. scripts/firmware runs this, and supplies the SDK and the host's tools.
cmake_minimum_required(VERSION 3.21...3.25)

set(DPSINK_USB_ID "" CACHE STRING "VVVV:PPPP, or empty for the test ID in protocol.h")
set(PICO_BOARD pico CACHE STRING "One of the SDK's RP2040 boards")
set(PICO_NO_PICOTOOL 1)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
include("${PICO_SDK_PATH}/pico_sdk_init.cmake")
project(dpsink_firmware C CXX ASM)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_FLAGS_RELEASE "-g -O3 -DNDEBUG")
pico_sdk_init()
# The SDK's new and delete would need a C++ library.
set_target_properties(pico_cxx_options PROPERTIES INTERFACE_SOURCES "")

find_package(Python3 REQUIRED COMPONENTS Interpreter)
include(../../../cmake/SinkSources.cmake)

add_custom_command(OUTPUT aux_line.pio.h
  COMMAND "${PIOASM}" -o c-sdk "${PROJECT_SOURCE_DIR}/aux_line.pio" aux_line.pio.h
  DEPENDS aux_line.pio VERBATIM)
add_custom_target(pio_headers DEPENDS aux_line.pio.h)
add_custom_command(OUTPUT default_panel.c
  COMMAND "${WRITE_PANEL}" default_panel.c DEPENDS "${WRITE_PANEL}" VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS *.c)
list(APPEND sources ../layout.c ../protocol.c ${DPSINK_SINK_SOURCES}
  "${DPSINK_ROOT}/core/model/event_fields.c" "${DPSINK_ROOT}/core/wire/manchester.c"
  "${PROJECT_BINARY_DIR}/default_panel.c")
set(warnings -Werror -Wall -Wextra -Wconversion -Wshadow -Wundef -Wvla -Wwrite-strings
  -Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers)
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS "${warnings}")

add_executable(dpsink ${sources})
add_dependencies(dpsink pio_headers)
set_target_properties(dpsink PROPERTIES SUFFIX .elf)
target_include_directories(dpsink PRIVATE "${DPSINK_ROOT}" "${DPSINK_ROOT}/core/include")
target_include_directories(dpsink SYSTEM PRIVATE "${PROJECT_BINARY_DIR}")
target_link_libraries(dpsink PRIVATE
  pico_runtime hardware_flash hardware_irq hardware_pio hardware_timer hardware_watchdog)
target_compile_definitions(dpsink PRIVATE PICO_TIME_DEFAULT_ALARM_POOL_DISABLED=1 PICO_STACK_SIZE=4096)
if(DPSINK_USB_ID MATCHES "^(....):(....)$")
  target_compile_definitions(dpsink PRIVATE
    USB_VENDOR_ID=0x${CMAKE_MATCH_1}U USB_PRODUCT_ID=0x${CMAKE_MATCH_2}U)
endif()

# A miss in the flash cache would stretch a turnaround.
pico_set_binary_type(dpsink copy_to_ram)
# The defaults call the boot ROM, which the tests' emulator lacks.
pico_set_float_implementation(dpsink compiler)
pico_set_double_implementation(dpsink compiler)
set_target_properties(dpsink PROPERTIES
  PICO_TARGET_MEM_OPS_IMPL pico_mem_ops_compiler PICO_TARGET_BIT_OPS_IMPL pico_bit_ops_compiler)
pico_set_printf_implementation(dpsink none)

add_custom_command(OUTPUT dpsink.uf2 BYPRODUCTS dpsink.bin
  COMMAND "${CMAKE_OBJCOPY}" -O binary $<TARGET_FILE:dpsink> dpsink.bin
  COMMAND Python3::Interpreter "${PROJECT_SOURCE_DIR}/tools/uf2.py" dpsink.bin dpsink.uf2
  DEPENDS dpsink tools/uf2.py VERBATIM)
add_custom_target(image ALL DEPENDS dpsink.uf2)
