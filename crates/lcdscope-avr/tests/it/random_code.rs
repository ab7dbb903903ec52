//! Random programs in assembler, which write the flags and a register to port B after each step.

use fastrand::Rng;

/// The steps keep their pointers in here, which is RAM on every part that is used.
const SCRATCH: std::ops::Range<u16> = 0x300..0x380;

struct Writer {
    random: Rng,
    has_large_flash: bool,
}

impl Writer {
    fn pick(&mut self, words: &'static str) -> &'static str {
        self.random
            .choice(Vec::from_iter(words.split(' ')))
            .unwrap()
    }

    /// Often one at which a flag turns over.
    fn byte(&mut self) -> u8 {
        let edges = [0, 1, 0x0F, 0x10, 0x7F, 0x80, 0xFF];
        let edge = self.random.choice(edges).filter(|_| self.random.bool());
        edge.unwrap_or(self.random.u8(..))
    }

    /// One instruction that goes nowhere else, and the register that it changes.
    fn plain(&mut self) -> (String, u8) {
        let (d, r, bit) = (
            self.random.u8(..32),
            self.random.u8(..32),
            self.random.u8(..8),
        );
        let (upper, k) = (16 + d % 16, self.byte());
        let address = self.random.u16(SCRATCH);
        match self.random.u8(..13) {
            0..=2 => {
                let name = self.pick("add adc sub sbc and or eor cp cpc mov");
                (format!("{name} r{d}, r{r}"), d)
            }
            3..=5 => {
                let name = self.pick("ldi ldi ldi subi sbci andi ori cpi");
                (format!("{name} r{upper}, {k}"), upper)
            }
            6 | 7 => {
                let name = self.pick("com neg inc dec lsr asr ror swap");
                (format!("{name} r{d}"), d)
            }
            8 => {
                let (name, pair) = (self.pick("adiw sbiw"), 24 + 2 * (d % 4));
                (format!("{name} r{pair}, {}", k % 64), pair + r % 2)
            }
            9 => {
                let name = self.pick("mul muls mulsu fmul fmuls fmulsu");
                (format!("{name} r{}, r{}", 16 + d % 8, 16 + r % 8), bit % 2)
            }
            10 => (format!("{} r{d}, {bit}", self.pick("bst bld")), d),
            11 if k % 2 == 0 => (format!("{} {}", self.pick("bset bclr"), bit % 7), d),
            11 => (format!("movw r{}, r{}", d & !1, r & !1), d),
            _ if k % 2 == 0 => (format!("lds r{d}, {address}"), d),
            _ => (format!("sts {address}, r{d}"), d),
        }
    }

    /// A load or a store through a pointer that has just been set.
    fn indirect(&mut self) -> (String, u8) {
        let (name, low) = self
            .random
            .choice([('X', 26), ('Y', 28), ('Z', 30)])
            .unwrap();
        let (d, address) = (self.random.u8(..26), self.random.u16(SCRATCH));
        let (suffix, operand) = match self.random.u8(..4) {
            0 => ("", format!("{name}+")),
            1 => ("", format!("-{name}")),
            2 if name != 'X' => ("d", format!("{name}+{}", self.random.u8(..64))),
            _ => ("", name.to_string()),
        };
        let access = match self.random.bool() {
            true => format!("ld{suffix} r{d}, {operand}"),
            false => format!("st{suffix} {operand}, r{d}"),
        };
        let shown = if self.random.bool() { d } else { low };
        let set = format!(
            "ldi r{low}, lo8({address})\nldi r{}, hi8({address})",
            low + 1
        );
        (format!("{set}\n{access}"), shown)
    }

    fn step(&mut self) -> (String, u8) {
        let (plain, d) = self.plain();
        let (r, bit) = (self.random.u8(..30), self.random.u8(..8));
        let code_in_z = "ldi r30, pm_lo8(1f)\nldi r31, pm_hi8(1f)";
        let text = match self.random.u8(..20) {
            0 | 1 => format!("{} {bit}, 1f\n{plain}\n1:", self.pick("brbs brbc")),
            2 => format!("{} r{r}, {bit}\n{plain}", self.pick("sbrs sbrc")),
            3 => format!("cpse r{d}, r{r}\n{plain}"),
            4 => format!(
                "out GPIOR0, r{r}\n{} GPIOR0, {}\n{} GPIOR0, {bit}\n{plain}",
                self.pick("sbi cbi"),
                r % 8,
                self.pick("sbis sbic")
            ),
            5 => format!("push r{r}\n{plain}\npop r{d}"),
            6 => format!(
                "{} 1f\nrjmp 2f\n1: {plain}\nret\n2:",
                self.pick("rcall call")
            ),
            7 => format!("{code_in_z}\nicall\nrjmp 2f\n1: in r{d}, SPL\nret\n2:"),
            8 => format!("{code_in_z}\n{}\nnop\n1:", self.pick("ijmp ijmp nop")),
            9 => format!("jmp 1f\n{plain}\n1:"),
            10 => {
                let name = self.pick(if self.has_large_flash {
                    "lpm elpm"
                } else {
                    "lpm"
                });
                let (low, pointer) = (self.byte(), self.pick("Z Z+"));
                return (
                    format!("ldi r30, {low}\nldi r31, 1\n{name} r{r}, {pointer}"),
                    r,
                );
            }
            11..=13 => return self.indirect(),
            _ => plain,
        };
        (text, d)
    }
}

/// Of so many steps. It ends asleep, with interrupts off.
pub fn program(seed: u64, steps: usize, has_large_flash: bool) -> String {
    let mut writer = Writer {
        random: Rng::with_seed(seed),
        has_large_flash,
    };
    let mut text = String::new();
    for register in 0..32 {
        text += &format!("ldi r31, {}\nmov r{register}, r31\n", writer.byte());
    }
    for _ in 0..steps {
        let (step, shown) = writer.step();
        text += &format!("{step}\nout GPIOR1, r0\nin r0, SREG\nout PORTB, r0\nin r0, GPIOR1\n");
        text += &format!("out PORTB, r{shown}\n");
    }
    for register in 0..32 {
        text += &format!("out PORTB, r{register}\n");
    }
    text + "1: sleep\nrjmp 1b"
}
