-- Runs greeter.vhd at 1 MHz.
library ieee;
use ieee.std_logic_1164.all;

entity tb is
  generic (
    -- What the design is told. Less than 1000 shortens every wait.
    clock_khz : positive := 1000;
    hold_cycles : natural := 1
  );
end entity;

architecture sim of tb is
  signal clk : std_logic := '0';
  signal reset : std_logic := '1';
  signal lcd_rs, lcd_rw, lcd_e : std_logic;
  signal lcd_data : std_logic_vector(3 downto 0);
begin
  dut : entity work.greeter
    generic map (clock_khz, hold_cycles)
    port map (clk, reset, lcd_rs, lcd_rw, lcd_e, lcd_data);

  clk <= not clk after 500 ns when now < 30 ms;
  reset <= '0' after 2 us;
end architecture;
