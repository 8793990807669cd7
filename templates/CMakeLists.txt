cmake_minimum_required(VERSION 3.20)
project(template_name LANGUAGES CXX)

# The hint is where Ceifa was when this file was written. Elsewhere, give -DCMAKE_PREFIX_PATH=PREFIX.
find_package(ceifa REQUIRED HINTS [==[template_package]==])
ceifa_add_plugin(template_name template_name.cpp)
