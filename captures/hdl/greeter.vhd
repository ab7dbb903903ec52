-- Starts an HD44780 on a 4-bit bus, and writes a greeting.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity greeter is
  generic (
    clock_khz : positive := 1000;
    -- 0 changes the data as E falls, which is a fault.
    hold_cycles : natural := 1
  );
  port (
    clk, reset : in std_logic;
    rs, rw, e : out std_logic;
    db : out std_logic_vector(7 downto 4)
  );
end entity;

architecture rtl of greeter is
  type bytes is array (natural range <>) of natural range 0 to 255;

  -- The wake-up is sent as the high halves of the first four.
  constant commands : bytes := (16#30#, 16#30#, 16#30#, 16#20#, 16#28#, 16#08#, 16#01#, 16#06#, 16#0C#);
  constant wake_up_steps : natural := 4;
  constant greeting : string := "Hello, VHDL";
  constant high_cycles : positive := (clock_khz + 999) / 1000;

  function byte_at(index : natural) return unsigned is
  begin
    if index < commands'length then
      return to_unsigned(commands(index), 8);
    end if;
    return to_unsigned(character'pos(greeting(index - commands'length + 1)), 8);
  end function;

  function cycles_after(index : natural) return natural is
  begin
    if index = 0 then
      return 4500 * clock_khz / 1000;
    elsif index < wake_up_steps then
      return 150 * clock_khz / 1000;
    elsif byte_at(index) = 1 then
      return 2500 * clock_khz / 1000;
    end if;
    return 70 * clock_khz / 1000;
  end function;

  type phase is (present, rise, fall, release_bus, done);

  signal next_phase : phase;
  signal cycles_left : natural;
  signal index : natural;
  signal is_low_half : boolean;
  signal byte : std_logic_vector(7 downto 0);
begin
  rw <= '0';

  process (clk)
    procedure finish_nibble is
    begin
      db <= "0000";
      next_phase <= present;
      if index >= wake_up_steps and not is_low_half then
        is_low_half <= true;
      elsif index + 1 = commands'length + greeting'length then
        next_phase <= done;
      else
        is_low_half <= false;
        index <= index + 1;
        byte <= std_logic_vector(byte_at(index + 1));
        cycles_left <= cycles_after(index);
      end if;
    end procedure;
  begin
    if rising_edge(clk) then
      if reset = '1' then
        next_phase <= present;
        cycles_left <= 20 * clock_khz;
        index <= 0;
        is_low_half <= false;
        byte <= std_logic_vector(byte_at(0));
        rs <= '0';
        e <= '0';
        db <= "0000";
      elsif cycles_left > 0 then
        cycles_left <= cycles_left - 1;
      elsif next_phase = present then
        rs <= '1' when index >= commands'length else '0';
        db <= byte(3 downto 0) when is_low_half else byte(7 downto 4);
        next_phase <= rise;
      elsif next_phase = rise then
        e <= '1';
        cycles_left <= high_cycles - 1;
        next_phase <= fall;
      elsif next_phase = fall then
        e <= '0';
        if hold_cycles = 0 then
          finish_nibble;
        else
          cycles_left <= hold_cycles - 1;
          next_phase <= release_bus;
        end if;
      elsif next_phase = release_bus then
        finish_nibble;
      end if;
    end if;
  end process;
end architecture;
