#include "kernels/cpu/jit.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#include <xbyak/xbyak.h>

#include <cfloat>

#include "kernels/cpu/instruction_set.hpp"

namespace doric {
namespace {

template <Op op>
double logarithm_of_normal(double x) {
  const elementary::Logarithm parts = elementary::split_normal_logarithm(x);
  return op == Op::log ? parts.natural() : parts.binary();
}

// Runs an operation that is more than one instruction, and the compiler vectorises it. `is_plain_log` is set for a
// logarithm of numbers that are all positive and normal.
template <Op op, int count>
void apply(double* out, const double* a, const double* b, const double* c, bool is_plain_log) {
  // Special cases take a third of a logarithm's time, and seldom arise.
  if (is_plain_log) {
#pragma omp simd
    for (int lane = 0; lane < count; ++lane) out[lane] = logarithm_of_normal<op>(a[lane]);
    return;
  }
#pragma omp simd
  for (int lane = 0; lane < count; ++lane) out[lane] = Operation<op>()(a[lane], b[lane], c[lane]);
}

constexpr bool is_logarithm(Op op) { return op == Op::log || op == Op::log2; }

// Avx2 and Avx512 hold all that differs between the instruction sets. The generated code calls their call().
struct Avx2 {
  using Vector = Xbyak::Ymm;
  static constexpr int lanes = 4;

  template <Op op, int vectors>
  [[gnu::target("avx2"), gnu::flatten]] static void call(double* out, const double* a, const double* b,
                                                         const double* c) {
    int normal = is_logarithm(op) ? 0xF : 0;
    for (int lane = 0; lane < vectors * lanes; lane += lanes) {
      const __m256d some = _mm256_loadu_pd(a + lane);
      normal &= _mm256_movemask_pd(_mm256_and_pd(_mm256_cmp_pd(some, _mm256_set1_pd(DBL_MIN), _CMP_GE_OQ),
                                                 _mm256_cmp_pd(some, _mm256_set1_pd(DBL_MAX), _CMP_LE_OQ)));
    }
    apply<op, vectors * lanes>(out, a, b, c, normal == 0xF);
  }
};

struct Avx512 {
  using Vector = Xbyak::Zmm;
  static constexpr int lanes = 8;

  template <Op op, int vectors>
  [[gnu::target("avx512f,avx512dq"), gnu::flatten]] static void call(double* out, const double* a, const double* b,
                                                                     const double* c) {
    constexpr int all_but_positive_normal = 0xFF;
    int special = is_logarithm(op) ? 0 : 1;
    for (int lane = 0; lane < vectors * lanes; lane += lanes)
      special |= _mm512_fpclass_pd_mask(_mm512_loadu_pd(a + lane), all_but_positive_normal);
    apply<op, vectors * lanes>(out, a, b, c, special == 0);
  }
};

bool is_one_instruction(Op op) {
  return op == Op::constant || op == Op::add || op == Op::subtract || op == Op::multiply || op == Op::divide ||
         op == Op::square_root || op == Op::negate || op == Op::absolute;
}

std::size_t count_steps(std::span<const Program> programs) {
  std::size_t steps = 0;
  for (const Program& program : programs) steps += program.instructions.size();
  return steps;
}

// Each program becomes a function that scores one or two vectors of spectra.
template <class Set>
class CompiledPrograms final : public JitCode, private Xbyak::CodeGenerator {
 public:
  explicit CompiledPrograms(std::span<const Program> programs)
      : CodeGenerator(most_step_bytes * (count_steps(programs) + 4 * programs.size()), Xbyak::DontSetProtectRWE),
        vectors_(count_steps(programs) <= most_doubled_steps ? simd::lane_multiple / Set::lanes : 1) {
    nop(16);  // Clang's UndefinedBehaviorSanitizer reads the bytes before a function
    for (const Program& program : programs) {
      functions_.push_back(getCurr<Function>());
      write(program);
    }
    setProtectModeRE();
  }

  void run(std::size_t index, const simd::ProgramInputs& inputs, double* registers, double* values,
           std::size_t value_stride) const override {
    for (std::size_t first = 0; first < inputs.count; first += vectors_ * Set::lanes)
      functions_[index](registers, values + first, value_stride * sizeof(double), inputs.values, first);
  }

 private:
  using Vector = typename Set::Vector;
  using Function = void (*)(double* registers, double* values, std::size_t row_bytes, const double* const* inputs,
                            std::size_t first_spectrum);
  static constexpr int vector_bytes = Set::lanes * sizeof(double);
  static constexpr std::uint32_t none = UINT32_MAX;
  static constexpr std::size_t most_step_bytes = 96;
  // Two vectors run a little faster than one, but take twice as long to write.
  static constexpr std::size_t most_doubled_steps = 2048;

  // rbx points to the registers and rbp to the next row, which is r12 bytes long. The latest value is in the first
  // vectors.
  void write(const Program& program) {
    endbr64();
    for (const Xbyak::Reg64& kept : {rbx, rbp, r12}) push(kept);
    mov(rbx, rdi);
    mov(rbp, rsi);
    mov(r12, rdx);
    for (std::size_t input = 0; input < Program::inputs; ++input) {
      mov(rax, ptr[rcx + input * sizeof(double*)]);
      for (int vector = 0; vector < vectors_; ++vector) {
        vmovupd(Vector(0), ptr[rax + r8 * sizeof(double) + vector * vector_bytes]);
        vmovupd(place_of(input, vector), Vector(0));
      }
    }
    for (const Instruction& step : program.instructions) {
      if (step.op == Op::emit) {
        write_emit(step);
      } else if (is_one_instruction(step.op)) {
        write_arithmetic(step, program);
      } else {
        write_call(step);
      }
    }
    for (const Xbyak::Reg64& kept : {r12, rbp, rbx}) pop(kept);
    vzeroupper();
    ret();
  }

  void write_emit(const Instruction& step) {
    if (!is_used_once_ || step.a != latest_) save_latest();
    for (int vector = 0; vector < vectors_; ++vector) vmovupd(ptr[rbp + vector * vector_bytes], fetch(step.a, vector));
    add(rbp, r12);
    latest_ = none;
  }

  void write_arithmetic(const Instruction& step, const Program& program) {
    bool takes_latest = false;
    for_each_operand(step, [&](std::uint32_t operand) { takes_latest = takes_latest || operand == latest_; });
    if (!is_used_once_ || !takes_latest) save_latest();
    for (int vector = 0; vector < vectors_; ++vector) {
      const Vector out(vector);
      const Xbyak::Address place = place_of(step.b, vector);
      const Xbyak::Operand& b = step.b == latest_ ? static_cast<const Xbyak::Operand&>(out) : place;
      switch (step.op) {
        case Op::add: vaddpd(out, fetch(step.a, vector), b); break;
        case Op::subtract: vsubpd(out, fetch(step.a, vector), b); break;
        case Op::multiply: vmulpd(out, fetch(step.a, vector), b); break;
        case Op::divide: vdivpd(out, fetch(step.a, vector), b); break;
        case Op::square_root: vsqrtpd(out, fetch(step.a, vector)); break;
        case Op::negate: vxorpd(out, fetch(step.a, vector), sign_bits()); break;
        case Op::absolute: vandnpd(out, sign_bits(), fetch(step.a, vector)); break;
        default: broadcast(out, program.constants[step.a]);
      }
    }
    latest_ = step.out;
    is_used_once_ = step.is_used_once;
  }

  void write_call(const Instruction& step) {
    save_latest();
    lea(rdi, place_of(step.out, 0));
    lea(rsi, place_of(step.a, 0));
    lea(rdx, place_of(step.b, 0));
    lea(rcx, place_of(step.c, 0));
    with_operation(step.op, [&]<Op op>(Operation<op> /*operation*/) {
      constexpr std::array by_vectors{&Set::template call<op, 1>, &Set::template call<op, 2>};
      mov(rax, reinterpret_cast<std::uintptr_t>(by_vectors[vectors_ - 1]));
    });
    call(rax);
    latest_ = none;
  }

  void broadcast(const Vector& out, const double& value) {
    mov(rax, reinterpret_cast<std::uintptr_t>(&value));
    vbroadcastsd(out, ptr[rax]);
  }

  Vector sign_bits() {
    static constexpr double sign_bit = -0.0;
    broadcast(Vector(14), sign_bit);
    return Vector(14);
  }

  void save_latest() {
    for (int vector = 0; latest_ != none && vector < vectors_; ++vector)
      vmovupd(place_of(latest_, vector), Vector(vector));
  }

  Xbyak::Address place_of(std::size_t number, int vector) const {
    return ptr[rbx + (number * vectors_ + vector) * vector_bytes];
  }

  Vector fetch(std::uint32_t number, int vector) {
    if (number == latest_) return Vector(vector);
    vmovupd(Vector(15), place_of(number, vector));
    return Vector(15);
  }

  int vectors_;
  std::vector<Function> functions_;
  std::uint32_t latest_ = none;  // the register whose value is still to be saved
  bool is_used_once_ = false;
};

}  // namespace

std::unique_ptr<const JitCode> compile_with_jit(std::span<const Program> programs) {
  if (programs.empty() || !active_instruction_set().starts_with("avx")) return nullptr;
  try {
    if (active_instruction_set() == "avx2") return std::make_unique<CompiledPrograms<Avx2>>(programs);
    return std::make_unique<CompiledPrograms<Avx512>>(programs);
  } catch (const Xbyak::Error& error) {
    if (error != Xbyak::ERR_CANT_PROTECT && error != Xbyak::ERR_CANT_ALLOC) throw;
    return nullptr;
  }
}

}  // namespace doric
#else
std::unique_ptr<const doric::JitCode> doric::compile_with_jit(std::span<const Program> /*programs*/) { return nullptr; }
#endif
