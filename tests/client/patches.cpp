// Prints the client's own coefficients, one patch to a line: patches W z F ORDER SIZE COUNT
#define main client_main
#include "stark_client.cpp"
#undef main

int main(int, char** argv) {
    const auto number = [&](int i) { return std::strtold(argv[i], nullptr); };
    Patch patch(number(1), number(2), number(3), number(4));
    for (int j = 0; j < number(6); ++j, patch.move_to(patch.centre + number(5))) {
        for (const real m : patch.m) std::printf("%La ", m);
        std::puts("");
    }
}
